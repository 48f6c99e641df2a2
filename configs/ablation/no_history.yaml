# @package _global_
ablation: no_history
model:
  network: {without: [history], history_prior: false}
