# @package _global_
ablation: no_geometry
model:
  network: {without: [geometry]}
