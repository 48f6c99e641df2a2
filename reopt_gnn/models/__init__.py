"""Learned edge scorers and their training."""
