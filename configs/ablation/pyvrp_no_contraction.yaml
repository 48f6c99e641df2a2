# @package _global_
# Only PyVRP can hold edges without contracting them. Compare it with ablation=pyvrp.
defaults:
  - override /solver: pyvrp

ablation: pyvrp_no_contraction
solver:
  pyvrp: {contract: false}
