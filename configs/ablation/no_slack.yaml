# @package _global_
ablation: no_slack
model:
  network: {without: [slack]}
