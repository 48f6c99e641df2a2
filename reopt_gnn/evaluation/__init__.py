"""Comparing methods, and reporting on them."""
