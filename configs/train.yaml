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
  - loss: null
  - optimizer: null
  - scheduler: null
  - callbacks: null
  - parallel: local
  - experiment: null
  - ablation: null
  - debug: null

# 10S to 30L, shuffle20, more10, a list of them, or all for the paper's nine.
scenario: 20M
# generated, a benchmark name, the path of a .vrp or a Solomon file, a list of those, or paper for the paper's eight.
instance: generated
rounding: null # For a .vrp: nearest, up, down, dimacs or none. By default what its header says.
seed: 0 # Of training and of the evaluated searches. The days have labels.seed.
# A .ckpt to resume, or a model ("pretrained", a .safetensors) whose weights training begins with.
ckpt_path: null
train: true # With false, the model in ckpt_path is only evaluated.

generator:
  num_clients: 100
  depot: random
  positions: random-clustered
  demands: 1-100
  route_size: 8
  seed: 0

labels:
  learning_days: 95
  validation_days: 10 # The last of the learning days.
  test_days: 5
  seed: 0
  # Each run has `effort` iterations a client, or `seconds` if that is given.
  learning: {runs: 2, effort: 1500, seconds: null}
  polish: 1.6 # Learning days get a second pass, with runs this many times as long. 0: none.
  reference: {runs: 4, effort: 8000, seconds: null} # Also for an instance with no .sol.
  hgs_seconds: null # HGS also solves each test day, and the better plan counts. Shipped: 8.

# More days for the model to train on; the baseline does not see them.
extra:
  other_scenario_days: 0 # Of the same instances, under each scenario that is not chosen.
  corpus: null # Settings of reopt_gnn.data.corpus.Corpus.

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

evaluation:
  methods: ["${model.name}", mlp, frequency, oracle, warm, cold]
  days: test # Or validation, for anything that chooses between settings.
  time_limit: 0.1
  iterations: null # Replaces the time limit, and makes the plans repeatable.
  threads: 1 # For each search. Only SISR uses more.
  # Tried for each scorer and solver, on at most `threshold_days` validation days.
  thresholds: [0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 1.0] # 1.0 fixes nothing.
  threshold_days: 16

hydra:
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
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
