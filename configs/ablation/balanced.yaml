# @package _global_
ablation: balanced
model:
  training: {class_weights: balanced}
