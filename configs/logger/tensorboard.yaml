# Needs the extra `tensorboard`. The run gives it a folder.
_target_: pytorch_lightning.loggers.TensorBoardLogger
default_hp_metric: false
