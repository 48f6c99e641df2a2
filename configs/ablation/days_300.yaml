# @package _global_
ablation: days_300
labels:
  training_days: 300
