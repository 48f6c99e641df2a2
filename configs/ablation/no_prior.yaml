# @package _global_
# Its baseline is ablation=history.
ablation: no_prior
model:
  network: {history: true, history_prior: false}
