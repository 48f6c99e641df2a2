# @package model.loss
_target_: reopt_gnn.training.parts.FocalLoss
gamma: 2.0
