# A GNN for any depot: it has no embeddings, and reads a history. The pretrained model is one.
name: gnn
per: all # One model for all days, or one for each instance, or for each cell.
network:
  _target_: reopt_gnn.models.networks.gnn.GNN
  width: 32
  depth: 3
  neighbours: 6 # null gives the complete graph.
  layer: gated # Or PyG's gine, gatv2 or transformer.
  without: [] # Features to hide: geometry, demands, slack, moves, history.
  history_prior: true
  route_pooling: true
  history: true
  embeddings: false
module: {_target_: reopt_gnn.training.module.EdgeClassifier}
datamodule: {_target_: reopt_gnn.training.datamodule.DayModule}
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
