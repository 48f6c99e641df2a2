# @package _global_
ablation: no_fixing
fixing: {threshold: 1.0}
