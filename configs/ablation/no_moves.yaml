# @package _global_
ablation: no_moves
model:
  network: {without: [moves]}
