# Arguments of pytorch_lightning.Trainer.
accelerator: cpu
devices: 1
