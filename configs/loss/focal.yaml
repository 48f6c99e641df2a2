# @package model.loss
_target_: reopt_gnn.models.training.parts.FocalLoss
gamma: 2.0
