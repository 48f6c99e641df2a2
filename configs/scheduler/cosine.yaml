# @package model.scheduler
# A scheduler replaces the one cycle of model.training.
_target_: torch.optim.lr_scheduler.CosineAnnealingLR
T_max: ${model.training.epochs}
interval: epoch # Or step.
