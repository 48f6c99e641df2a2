"""One run: `train.py` is its top. `launch.py` is how Hydra gets there."""
