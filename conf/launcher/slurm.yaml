name: slurm
partition: null       # the cluster's default
gpu_partition: null   # for the array of GPU methods; `partition` if null
account: null
time: 2940            # minutes for a task: one data set with all its methods
memory: 8             # GB for a task
cpus: 1               # for a task
gpus: 0               # for a task of the GPU methods; with 0 they run on CPUs
max_array_size: null  # the cluster's MaxArraySize if null
parallelism: 256      # tasks of an array that may run at once
wait: true            # false returns at once; collect with `glide-bench report`
