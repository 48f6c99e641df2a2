# @package _global_
# The paper's experiment beside ours: see docs/paper.md. It resumes in its folder, where any subset
# of `instance` and `scenario` adds to the same tables.
defaults:
  - override /model: general
  - override /model@baseline: paper_mlp
  - override /fixing: paper
  - override /labels: paper

protocol: {_target_: reopt_gnn.experiments.paper.protocol.Paper}
instance: paper
scenario: all
labels:
  hgs_seconds: 8
ckpt_path: pretrained
model:
  per: instance
  training: {epochs: 8, batch_size: 8, learning_rate: 0.002, no_history: 0.0, partial_history: 0.0}
evaluation:
  time_limit: 0.25 # For the contracted problems, under each solver.
paper:
  gnn_scenarios: all # An instance's GNN learns from these, whichever are evaluated.
  gnn_runs: null # The folder of experiment=worth or worth_cost, whose GNNs then serve as they are.
  default_time_limit: 1.0 # For Reoptimizer's defaults, with the pretrained model and with none.
  exact:
    scenarios: [10S, 20M, 30L] # [] leaves the exact solver out.
    days: 1 # Of each cell.
    time_limit: 120

hydra:
  run:
    dir: outputs/paper
