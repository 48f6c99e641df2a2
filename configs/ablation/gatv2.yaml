# @package _global_
ablation: gatv2
model:
  network: {layer: gatv2}
