# Needs the extra `wandb`. It writes to the run's logs, from where `wandb sync` uploads.
_target_: pytorch_lightning.loggers.WandbLogger
project: reopt-gnn
offline: true
version: null
