"""Solvers for the contracted problem."""
