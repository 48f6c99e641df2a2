# @package _global_
ablation: width_16
model:
  network: {width: 16}
