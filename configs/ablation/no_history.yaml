# @package _global_
# For a model that reads one, such as model=general.
ablation: no_history
model:
  network: {without: [history], history_prior: false}
