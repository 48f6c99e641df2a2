# @package _global_
ablation: neighbours_12
model:
  network: {neighbours: 12}
