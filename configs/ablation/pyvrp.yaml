# @package _global_
defaults:
  - override /solver: pyvrp

ablation: pyvrp
