# @package _global_
# Trains the package's model, which scripts/ship_model.py then puts in place: see docs/model.md.
defaults:
  - override /model: general
  - override /solver: sisr
  - override /labels: paper

instance: paper
scenario: 20M
labels:
  test_days: 0
extra:
  other_scenario_days: 16
  corpus:
    instances: 180
    cities: 20
    old_effort: 5000
    effort: 1000
    smallest: 50
    largest: 1000
model:
  network: {depth: 2}
  training:
    epochs: 10
    batch_size: 8
    no_history: 0.45
    partial_history: 0.25
fixing:
  threshold: 0.8 # For solvers that gain from fixing.
evaluation:
  methods: [gnn]
