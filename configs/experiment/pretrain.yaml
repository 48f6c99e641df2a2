# @package _global_
# Trains the package's model, which scripts/ship_model.py then puts in place: see docs/model.md.
defaults:
  - override /model: general
  - override /solver: sisr
  - override /labels: paper
  - override /objective: cost

instance: paper
scenario: 20M
labels:
  test_days: 0
extra:
  other_scenario_days: 95
  corpus:
    instances: 720
    cities: 8
    old_effort: 2000
    effort: 250
    smallest: 50
    largest: 600
    client_days: 4000
model:
  network: {depth: 3}
  training:
    epochs: 3
    batch_size: 8
    no_history: 0.45
    partial_history: 0.25
objective:
  epochs: 4
  steps: 400
  learning_rate: 0.0006
regret:
  shares: []
pictures: false
fixing:
  threshold: 0.8 # For solvers that gain from fixing.
evaluation:
  methods: [gnn]
