"""Training on the cost of the plans that a network's choices lead to."""
