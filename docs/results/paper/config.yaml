scenario: all
instance: paper
rounding: null
seed: 0
ckpt_path: pretrained
train: true
days: null
recorded:
  places: null
  capacity: null
  validation_share: 0.15
  test_share: 0.2
generator:
  num_clients: 100
  depot: random
  positions: random-clustered
  demands: 1-100
  route_size: 8
  seed: 0
labels:
  learning_days: 95
  validation_days: 10
  training_days: null
  test_days: 5
  seed: 0
  thorough_days: null
  learning:
    runs: 2
    effort: 1500
    seconds: null
  polish: 1.6
  quick_effort: 200
  reference:
    runs: 4
    effort: 8000
    seconds: null
  hgs_seconds: 8
  solver:
    sisr:
      _target_: reopt_gnn.solvers.sisr.SISR
extra:
  other_scenario_days: 0
  corpus: null
models: {}
stored: {}
protocol:
  _target_: reopt_gnn.experiments.paper.protocol.Paper
pictures: true
notes: null
scenarios: {}
scorers:
  frequency:
    _target_: reopt_gnn.models.baselines.Frequency
  everything:
    _target_: reopt_gnn.models.baselines.Everything
  random:
    _target_: reopt_gnn.models.baselines.AtRandom
    seed: 0
  shortness:
    _target_: reopt_gnn.models.baselines.Shortness
  detour:
    _target_: reopt_gnn.models.baselines.Detour
  unchanged:
    _target_: reopt_gnn.models.baselines.UnchangedRoutes
regret:
  shares:
  - 0.2
  - 0.4
  - 0.6
  - 0.8
  effort: 400
  also:
  - random
uses:
  methods:
  - gnn
  days: 45
  shares:
  - 0.25
  - 0.45
  - 0.65
  releases:
  - 0.0
  - 0.3
evaluation:
  methods:
  - gnn
  - mlp
  - frequency
  - oracle
  - warm
  - cold
  days: test
  instance: null
  scenario: null
  history: target
  time_limit: 0.25
  iterations: null
  threads: 1
  thresholds:
  - 0.5
  - 0.7
  - 0.8
  - 0.9
  - 0.95
  - 0.98
  threshold_days: 40
model:
  name: gnn
  per: instance
  network:
    _target_: reopt_gnn.models.networks.gnn.GNN
    width: 32
    depth: 2
    neighbours: 6
    layer: gated
    without: []
    history_prior: true
    route_pooling: true
    history: true
    embeddings: false
  module:
    _target_: reopt_gnn.training.module.EdgeClassifier
  datamodule:
    _target_: reopt_gnn.training.datamodule.DayModule
  training:
    epochs: 8
    batch_size: 8
    epoch_size: null
    learning_rate: 0.002
    weight_decay: 0.05
    one_cycle: true
    class_weights:
    - 1
    - 1
    no_history: 0.0
    partial_history: 0.0
    validate_every: 1
    patience: null
baseline:
  name: mlp
  per: cell
  network:
    _target_: reopt_gnn.models.networks.mlp.MLP
    hidden:
    - 32
    - 32
    - 32
  module:
    _target_: reopt_gnn.training.module.EdgeClassifier
  datamodule:
    _target_: reopt_gnn.training.datamodule.DayModule
  training:
    epochs: 1000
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
  pyvrp:
    _target_: reopt_gnn.solvers.pyvrp.PyVRP
    tuned: true
    contract: true
fixing:
  threshold: 0.5
  release: 0.0
  chain_load: 1.0
  past_starts: false
  share: null
  hold: false
trainer:
  accelerator: cpu
  devices: 1
logger:
  _target_: pytorch_lightning.loggers.CSVLogger
  flush_logs_every_n_steps: 10000
parallel:
  address: null
  workers: -1
  evaluation_workers: 1
  threads: 1
paper:
  gnn_scenarios: all
  gnn_runs: outputs/worth_cost
  default_time_limit: 0.1
  exact:
    scenarios:
    - 10S
    - 20M
    - 30L
    days: 1
    time_limit: 20
