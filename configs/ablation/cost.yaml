# @package _global_
defaults:
  - override /objective: cost

ablation: cost
objective:
  epochs: 3
