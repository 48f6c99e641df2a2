# @package _global_
ablation: no_release
fixing: {release: 0.0}
