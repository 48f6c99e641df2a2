"""Score, fix, repair, contract, solve, expand, release and check."""
