# @package _global_
ablation: depth_1
model:
  network: {depth: 1}
