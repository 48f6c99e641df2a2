# @package _global_
ablation: days_95
labels:
  training_days: 95
