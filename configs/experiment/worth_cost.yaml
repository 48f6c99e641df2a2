# @package _global_
# Goes on from the networks of experiment=worth, on the cost of their plans under all nine scenarios.
defaults:
  - override /solver: sisr
  - override /objective: cost

ckpt_path: outputs/worth/${instance}-${seed}/checkpoints/gnn.safetensors
objective:
  scenarios: all
uses:
  days: 0
regret:
  shares: [0.6]
  also: []
evaluation:
  methods: [gnn]
  iterations: 0
  threshold_days: 0

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance: X-n101-k25,X-n106-k14,X-n110-k13,X-n125-k30,X-n129-k18,X-n134-k13,X-n139-k10,X-n143-k7
  sweep:
    dir: outputs/worth_cost
    subdir: ${instance}-${seed}
