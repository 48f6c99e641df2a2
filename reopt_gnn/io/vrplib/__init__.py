"""The formats of the routing literature."""
