# @package _global_
ablation: threshold_50
fixing: {threshold: 0.5}
