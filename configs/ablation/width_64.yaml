# @package _global_
ablation: width_64
model:
  network: {width: 64}
