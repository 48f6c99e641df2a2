# @package _global_
# What the network is worth: the main job on each of the paper's instances, beside its rivals.
defaults:
  - /model@models.depth_0: gnn
  - override /solver: sisr

models:
  depth_0: {network: {depth: 0}}
stored: {pretrained: pretrained}
uses:
  days: 0
regret:
  shares: [0.6]
evaluation:
  methods: [gnn, mlp, frequency, oracle]
  iterations: 0 # The timed comparison is left to other experiments.
  threshold_days: 0

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance: X-n101-k25,X-n106-k14,X-n110-k13,X-n125-k30,X-n129-k18,X-n134-k13,X-n139-k10,X-n143-k7
  sweep:
    dir: outputs/worth
    subdir: ${instance}-${seed}
