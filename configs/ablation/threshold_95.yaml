# @package _global_
ablation: threshold_95
fixing: {threshold: 0.95}
