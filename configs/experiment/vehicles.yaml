# @package _global_
# The main job made short, for an instance with windows or a fleet: see docs/regret.md.
defaults:
  - override /solver: sisr

labels:
  learning_days: 800
  thorough_days: 16
  test_days: 30
  reference: {runs: 2, effort: 1500}
uses:
  days: 0
evaluation:
  methods: [gnn, frequency, oracle]
  iterations: 0
  threshold_days: 0
