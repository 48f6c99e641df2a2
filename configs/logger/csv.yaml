# The run gives it a folder.
_target_: pytorch_lightning.loggers.CSVLogger
flush_logs_every_n_steps: 10000
