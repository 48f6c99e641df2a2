# @package model.loss
# What is used when no loss is named.
_target_: torch.nn.BCEWithLogitsLoss
reduction: none
