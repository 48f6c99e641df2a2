scenario: 20M
instance: generated
rounding: null
seed: 0
ckpt_path: null
train: true
generator:
  num_clients: 12
  depot: random
  positions: random-clustered
  demands: 1-100
  route_size: 8
  seed: 0
labels:
  learning_days: 8
  validation_days: 2
  test_days: 2
  seed: 0
  learning:
    runs: 2
    effort: 50
    seconds: null
  reference:
    runs: 2
    effort: 200
    seconds: null
  hgs_seconds: null
  solver:
    sisr:
      _target_: reopt_gnn.solvers.sisr.SISR
extra:
  other_scenario_days: 0
  corpus: null
scenarios: {}
scorers:
  frequency:
    _target_: reopt_gnn.models.baselines.Frequency
  everything:
    _target_: reopt_gnn.models.baselines.Everything
  random:
    _target_: reopt_gnn.models.baselines.AtRandom
    seed: 0
  unchanged:
    _target_: reopt_gnn.models.baselines.UnchangedRoutes
evaluation:
  methods:
  - gnn
  days: test
  time_limit: 0.03
  iterations: null
  thresholds:
  - 0.7
  - 0.9
  threshold_days: 16
model:
  name: gnn
  per: all
  network:
    _target_: reopt_gnn.models.gnn.GNN
    width: 2
    depth: 1
    neighbours: 6
    layer: gated
    without: []
    history_prior: true
    route_pooling: true
  training:
    epochs: 2
    batch_size: 4
    epoch_size: null
    learning_rate: 0.003
    weight_decay: 0.05
    one_cycle: true
    class_weights:
    - 1
    - 1
    no_history: 0.15
    partial_history: 0.25
    validate_every: 1
    patience: null
baseline:
  name: mlp
  per: cell
  network:
    _target_: reopt_gnn.models.mlp.MLP
    hidden:
    - 32
    - 32
    - 32
  training:
    epochs: 2
    batch_size: 32
    epoch_size: 64
    learning_rate: 0.001
    weight_decay: 0.0
    one_cycle: false
    class_weights: balanced
    no_history: 0.0
    partial_history: 0.0
    validate_every: 25
    patience: null
solver:
  sisr:
    _target_: reopt_gnn.solvers.sisr.SISR
fixing:
  threshold: null
  release: 0.3
  chain_load: null
  past_starts: true
  share: null
trainer:
  accelerator: cpu
  devices: 1
logger:
  _target_: pytorch_lightning.loggers.CSVLogger
  flush_logs_every_n_steps: 10000
parallel:
  address: null
  workers: 1
  evaluation_workers: 1
  threads: 1
