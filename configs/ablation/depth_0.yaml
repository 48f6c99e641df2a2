# @package _global_
ablation: depth_0
model:
  network: {depth: 0}
