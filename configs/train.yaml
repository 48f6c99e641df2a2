# docs/training.md explains a run. Any key can be set on the command line.
defaults:
  - _self_
  - model: gnn
  - model@baseline: mlp
  - solver: [sisr, pyvrp]
  - solver@labels.solver: sisr
  - fixing: default
  - trainer: cpu
  - logger: csv
  - objective: null
  - loss: null
  - optimizer: null
  - scheduler: null
  - callbacks: null
  - parallel: local
  - labels: null
  - experiment: null
  - ablation: null
  - debug: null

# 10S to 30L, shuffle20, more10, a list of them, or all for the paper's nine.
scenario: 20M
# generated, a benchmark name, the path of a .vrp, a Solomon file or an .npz batch, a list of those,
# or paper for the paper's eight.
instance: generated
rounding: null # For a .vrp: nearest, up, down, dimacs or none. By default what its header says.
seed: 0 # Of training and of the evaluated searches. The days have labels.seed.
# A .ckpt to resume, or a model ("pretrained", a .safetensors) whose weights training begins with.
ckpt_path: null
train: true # With false, the model in ckpt_path is only evaluated.

days: null # A folder of recorded days, in place of an instance and a scenario.
recorded:
  places: null # A .vrp or a table with every stop. By default the folder's stops.csv or matrix.csv.
  capacity: null # For a table of stops, and for days that state none.
  validation_share: 0.15 # The last of the learning days.
  test_share: 0.2 # The last of all days, unless there is a later-orders.csv.

generator:
  num_clients: 100
  depot: random
  positions: random-clustered
  demands: 1-100
  route_size: 8
  seed: 0

labels:
  learning_days: 3000
  validation_days: null # The last of the learning days. By default a twentieth, and at least 10.
  training_days: null # Train on only the first so many of the others.
  test_days: 40
  seed: 0
  # The first learning days are labelled at length; null means all of them.
  thorough_days: 32
  # Each run has `effort` iterations a client, or `seconds` if that is given.
  learning: {runs: 2, effort: 1500, seconds: null}
  polish: 1.6 # They get a second pass, with runs this many times as long. 0: none.
  quick_effort: 200 # Each later day gets one such run, from the days before it.
  reference: {runs: 3, effort: 2000, seconds: null} # Also for an instance with no .sol.
  hgs_seconds: null # HGS also solves each test day, and the better plan counts. Shipped: 8.

# More days for the model to train on; the baseline does not see them.
extra:
  other_scenario_days: 0 # Of the same instances, under each scenario that is not chosen.
  corpus: null # Settings of reopt_gnn.data.corpus.Corpus.

models: {} # More to train and compare, such as +model@models.wide=gnn models.wide.network.width=64
stored: {} # Trained ones to compare, such as +stored.general=pretrained
protocol: {_target_: reopt_gnn.experiments.run.protocol.Protocol} # The steps of a run.

pictures: true # Drawing them takes about a second.
notes: null # Anything of your own. It is saved with the run.

# Your own scenarios, and scorers that need no training: see docs/extending.md.
scenarios: {}
scorers:
  frequency: {_target_: reopt_gnn.models.baselines.Frequency}
  everything: {_target_: reopt_gnn.models.baselines.Everything}
  random: {_target_: reopt_gnn.models.baselines.AtRandom, seed: "${seed}"}
  shortness: {_target_: reopt_gnn.models.baselines.Shortness}
  detour: {_target_: reopt_gnn.models.baselines.Detour}
  unchanged: {_target_: reopt_gnn.models.baselines.UnchangedRoutes}

# The main measure: the gap with these shares of the old edges fixed to the end. []: leave it out.
regret:
  shares: [0.2, 0.4, 0.6, 0.8]
  effort: 400 # Iterations a client.
  also: [random] # Beside the scorers in evaluation.methods.

# Where a model pays. Under each solver, thresholds that fix these mean shares are tried on so many
# validation days. The model records the best if it clearly beats no model, and is timed that way.
uses:
  methods: ["${model.name}"]
  days: 45
  shares: [0.25, 0.45, 0.65]
  releases: [0.0, 0.3]

evaluation:
  methods: ["${model.name}", mlp, frequency, oracle, warm, cold]
  days: test # Or validation, for anything that chooses between settings.
  instance: null # The cells to test on, if they are not those of training.
  scenario: null
  history: target # Whose solved days the methods see there: target, source or none.
  time_limit: 0.1 # Of the timed comparison.
  iterations: null # Replaces the time limit, and makes the plans repeatable.
  threads: 1 # For each search. Only SISR uses more.
  # Each scorer gets one of these, by its regret on at most `threshold_days` validation days.
  thresholds: [0.5, 0.7, 0.8, 0.9, 0.95, 0.98]
  threshold_days: 40

hydra:
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  callbacks:
    sweep: {_target_: reopt_gnn.experiments.run.sweeps.SweepReport}
  job:
    name: train
  job_logging:
    handlers:
      console:
        stream: ext://sys.stderr
    formatters:
      simple:
        format: "%(asctime)s %(message)s"
        datefmt: "%H:%M:%S"
