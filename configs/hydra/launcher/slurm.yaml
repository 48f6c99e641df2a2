# One SLURM job for each run of a sweep; needs the extra `slurm`. See docs/research.md.
defaults:
  - submitit_slurm

timeout_min: 120
cpus_per_task: 4
mem_gb: 4
array_parallelism: 64
