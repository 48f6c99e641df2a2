# @package _global_
# Only PyVRP can hold edges without contracting them. Its baseline is ablation=pyvrp.
defaults:
  - override /solver: pyvrp

ablation: pyvrp_no_contraction
solver:
  pyvrp: {contract: false}
