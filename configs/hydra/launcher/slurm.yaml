# One SLURM job for each run of a sweep; needs the extra `slurm`. See docs/research.md.
defaults:
  - submitit_slurm

timeout_min: 120
max_num_timeout: 10 # A job that runs out of time is requeued, and resumes.
cpus_per_task: 4
mem_gb: 4
array_parallelism: 64
