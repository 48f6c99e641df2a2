# @package _global_
# The pretrained model on X instances that it never saw. Add +stored.NAME=FILE to compare another.
defaults:
  - override /model: general
  - override /solver: sisr

train: false
ckpt_path: pretrained
instance: [X-n115-k10, X-n120-k6, X-n148-k46, X-n153-k22, X-n157-k13, X-n162-k11, X-n167-k10,
  X-n172-k51, X-n176-k26, X-n181-k23, X-n186-k15, X-n190-k8, X-n195-k51, X-n200-k36, X-n251-k28,
  X-n303-k21]
pictures: false
labels:
  test_days: 8
  reference: {runs: 1, effort: 3000}
uses:
  days: 0
regret:
  shares: [0.6]
  also: [random, shortness]
evaluation:
  methods: [gnn]
  history: none
  iterations: 0
  threshold_days: 0
