# Your own torch module: model=own model.network._target_=mine.Net. See docs/extending.md.
name: own
per: all
network:
  _target_: ???
training:
  epochs: 15
  batch_size: 4 # Days.
  epoch_size: null
  learning_rate: 0.003
  weight_decay: 0.05
  one_cycle: true
  class_weights: [1, 1] # Keeps the probabilities calibrated.
  no_history: 0.15
  partial_history: 0.25
  validate_every: 1
  patience: null # Stop after this many validations without a lower loss.
