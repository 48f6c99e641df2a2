# @package _global_
ablation: gine
model:
  network: {layer: gine}
