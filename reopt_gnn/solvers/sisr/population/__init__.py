"""Many short annealing runs, and better plans from the parts of their results."""
