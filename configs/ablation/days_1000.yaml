# @package _global_
ablation: days_1000
labels:
  training_days: 1000
