# @package model.optimizer
# It gets model.training's learning_rate and weight_decay, unless they are set here.
_target_: torch.optim.SGD
momentum: 0.9
