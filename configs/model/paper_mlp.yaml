# The model and the hyperparameters of Morabit, Desaulniers and Lodi.
name: mlp
per: cell # One model for each instance and scenario.
network:
  _target_: reopt_gnn.models.networks.mlp.MLP
  hidden: [32, 32, 32]
module: {_target_: reopt_gnn.training.module.EdgeClassifier}
datamodule: {_target_: reopt_gnn.training.datamodule.DayModule}
training:
  epochs: 1000
  batch_size: 32 # Edges.
  epoch_size: 64 # Batches.
  learning_rate: 0.001
  weight_decay: 0.0
  one_cycle: false
  class_weights: balanced
  no_history: 0.0
  partial_history: 0.0
  validate_every: 25
  patience: null
