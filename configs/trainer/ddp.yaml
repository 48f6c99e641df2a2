# Trains on all of one machine's GPUs. For CPU processes: trainer.accelerator=cpu trainer.devices=2
accelerator: gpu
devices: auto
strategy:
  _target_: reopt_gnn.training.local_ddp.LocalDDP
