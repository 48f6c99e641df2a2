# @package _global_
ablation: transformer
model:
  network: {layer: transformer}
