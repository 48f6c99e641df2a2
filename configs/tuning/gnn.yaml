# @package tuning
# The search space of scripts/tune.py: config keys, each with its choices or its range.
model.network.width: {choices: [16, 32, 48]}
model.network.depth: {low: 1, high: 4}
model.network.neighbours: {choices: [3, 6, 10]}
model.training.batch_size: {choices: [4, 8, 16, 32]}
model.training.learning_rate: {low: 0.0005, high: 0.015, log: true}
model.training.weight_decay: {low: 0.001, high: 0.5, log: true}
