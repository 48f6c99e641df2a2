"""Solved days: labelling, storing and splitting them."""
