# @package _global_
ablation: no_prior
model:
  network: {history_prior: false}
