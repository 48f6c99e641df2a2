# @package _global_
ablation: no_route_pooling
model:
  network: {route_pooling: false}
