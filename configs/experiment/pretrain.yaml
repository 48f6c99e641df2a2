# @package _global_
# Trains the package's model: see docs/model.md. Copy checkpoints/gnn.safetensors from the run to
# reopt_gnn/models/pretrained.safetensors.
defaults:
  - override /solver: sisr

instance: paper
scenario: 20M
labels:
  test_days: 0
  polish: 0
extra:
  other_scenario_days: 16
  corpus:
    instances: 300
    smallest: 50
    largest: 1000
model:
  training:
    epochs: 14
    batch_size: 8
    no_history: 0.45
    partial_history: 0.25
evaluation:
  methods: [gnn]
  iterations: 60000
  thresholds: [0.6, 0.7, 0.8, 0.9]
  threshold_days: 124
