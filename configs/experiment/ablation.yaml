# @package _global_
# What the variants in configs/ablation are compared under. They choose defaults, so no test day runs.
defaults:
  - override /solver: sisr

instance: paper
scenario: 20M
labels:
  test_days: 0
fixing:
  threshold: 0.8
evaluation:
  methods: ["${model.name}"]
  days: validation
