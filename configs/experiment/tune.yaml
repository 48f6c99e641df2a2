# @package _global_
# A trial of scripts/tune.py. A set share of edges stays fixed to the end, so that the gap depends
# on how well they are ranked, and a model cannot win by fixing none.
defaults:
  - override /solver: sisr
  - override /fixing: paper

instance: X-n101-k25
scenario: 20M
pictures: false
labels:
  test_days: 0
regret:
  shares: [] # The timed comparison is of the same here.
fixing:
  share: 0.6
evaluation:
  methods: ["${model.name}"]
  days: validation
  iterations: 30000
