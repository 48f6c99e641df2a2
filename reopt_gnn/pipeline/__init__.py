"""Score, fix, repair, contract, resolve, expand and check."""
