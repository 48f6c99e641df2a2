"""`--release`: an earlier version in the same race, reported in tables of its own."""
