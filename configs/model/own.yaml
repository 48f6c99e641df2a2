# Your own torch module: model=own model.network._target_=mine.Net. See docs/extending.md.
name: own
per: all
network:
  _target_: ???
module: {_target_: reopt_gnn.training.module.EdgeClassifier}
datamodule: {_target_: reopt_gnn.training.datamodule.DayModule}
training:
  epochs: 8
  batch_size: null # Days. By default from 4 to 16, by how many there are.
  epoch_size: null
  learning_rate: 0.005
  weight_decay: 0.05
  one_cycle: true
  class_weights: [1, 1] # Keeps the probabilities calibrated.
  no_history: 0.15
  partial_history: 0.25
  validate_every: 1
  patience: null # Stop after this many validations without a lower loss.
