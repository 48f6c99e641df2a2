# @package _global_
# Whether the networks of experiment=worth_cost save a solver time. Give a solver and a time limit.
defaults:
  - override /solver: pyvrp

train: false
ckpt_path: outputs/worth_cost/${instance}-${seed}/checkpoints/gnn.safetensors
pictures: false
regret:
  shares: []
evaluation:
  methods: [gnn, warm]
  threshold_days: 0

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance: X-n101-k25,X-n106-k14,X-n110-k13,X-n125-k30,X-n129-k18,X-n134-k13,X-n139-k10,X-n143-k7
  sweep:
    dir: outputs/pays/${evaluation.time_limit}
    subdir: ${instance}-${seed}
