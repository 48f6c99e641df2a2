# @package _global_
ablation: no_past_starts
fixing: {past_starts: false}
