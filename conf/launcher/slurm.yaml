name: slurm
partition: null       # the cluster's default
gpu_partition: null   # for the array of GPU methods; `partition` if null
account: null
qos: null
constraint: null
options: {}           # any other options of sbatch, as in launcher.options.mail-type=END
time: 2940            # the most minutes for a task; it asks for less by its estimate, unless you set this yourself
pack: 15              # short runs share a task up to this many estimated minutes
memory: 8             # GB for a task
cpus: 1               # for a task
gpus: 0               # for a task of the GPU methods; with 0 they run on CPUs
max_array_size: null  # the cluster's MaxArraySize if null
max_jobs: 500         # tasks in the queue at once; the rest are submitted as it drains
parallelism: 256      # tasks of an array that may run at once
wait: true            # false returns at once; collect with `glide-bench report`
