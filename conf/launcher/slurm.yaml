# experiments/config/schema.py explains the keys.
name: slurm
partition: null
gpu_partition: null
account: null
qos: null
constraint: null
options: {}
time: 2940
pack: 15
memory: 8
cpus: 1
gpus: 0
max_array_size: null
max_jobs: 500
parallelism: 256
wait: true
