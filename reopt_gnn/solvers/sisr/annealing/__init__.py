"""Ruin and recreate under simulated annealing, on a problem small enough for a matrix."""
