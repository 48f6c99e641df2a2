# @package _global_
# The whole job in seconds. Its figures mean nothing.
labels:
  learning_days: 8
  validation_days: 2
  test_days: 2
  learning: {effort: 50}
  reference: {runs: 2, effort: 200}
model:
  training: {epochs: 2}
baseline:
  training: {epochs: 2}
regret:
  shares: [0.3, 0.6]
  effort: 10
evaluation:
  time_limit: 0.03
  thresholds: [0.7, 0.9]
parallel:
  workers: 1
