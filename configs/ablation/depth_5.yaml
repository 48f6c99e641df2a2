# @package _global_
ablation: depth_5
model:
  network: {depth: 5}
