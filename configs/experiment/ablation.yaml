# @package _global_
# What the variants in configs/ablation are compared under. They choose defaults, so no test day runs.
defaults:
  - override /solver: sisr

instance: [X-n101-k25, X-n106-k14, X-n129-k18] # On easier ones, all variants do alike.
scenario: 20M
pictures: false
labels:
  test_days: 0
  training_days: 1000 # A third of the main job's, to fit two cores.
  validation_days: 60
model:
  per: instance
regret:
  shares: [0.6]
  also: []
fixing:
  threshold: 0.8
evaluation:
  methods: ["${model.name}"]
  days: validation
