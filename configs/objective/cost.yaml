# After the labels, or from a stored model in ckpt_path, train on the cost of the plans.
module: {_target_: reopt_gnn.training.cost.module.EdgeChooser}
scenarios: null # Of its days, which need no labels: a list, or all. By default those of the labels.
epochs: 6
steps: 100 # In an epoch.
days: 4 # In a step.
choices: 8 # Of edges, for each day. Each is solved.
noise: 0.2 # Makes the choices differ. It is in standard deviations of the logits.
shares: [0.4, 0.8] # A step fixes a share of its days' edges that is drawn from this range.
learning_rate: 0.0015
# How a choice is solved. To train for a way of use, give its solver, time, release and starts.
solver: auto
effort: 25 # Iterations a client.
seconds: null # In place of the effort.
release: 0.0
past_starts: false
