"""Transfers: passing load from route to route along a shortest path (Glover 1996)."""
