# @package _global_
ablation: history
model:
  network: {history: true}
