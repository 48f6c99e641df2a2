# A GNN of its depots: what it needs of their past is in its weights.
name: gnn
per: all # One model for all days, or one for each instance, or for each cell.
network:
  _target_: reopt_gnn.models.networks.gnn.GNN
  width: 32
  depth: 3
  neighbours: 6 # null gives the complete graph.
  layer: gated # Or PyG's gine, gatv2 or transformer, or your own as module.Class.
  without: [] # Features to hide: geometry, demands, slack, moves, history.
  route_pooling: true
  embeddings: true # A learned vector for each client, arc and old edge.
  history: false # Whether it also reads past days as it scores.
  history_prior: true # Whether their log-odds are then added to its logits.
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
