# @package _global_
ablation: days_all
labels:
  training_days: null
