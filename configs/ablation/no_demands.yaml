# @package _global_
ablation: no_demands
model:
  network: {without: [demands]}
