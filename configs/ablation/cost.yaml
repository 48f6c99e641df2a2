# @package _global_
defaults:
  - override /objective: cost

ablation: cost
