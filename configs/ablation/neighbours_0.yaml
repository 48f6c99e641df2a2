# @package _global_
ablation: neighbours_0
model:
  network: {neighbours: 0}
