"""A price on each client who changes vehicle: the one objective in which routes have names."""
