# Trains on one GPU. Plans are still made on the CPU.
accelerator: gpu
devices: 1
