"""A problem and a plan as the compiled code sees them."""
