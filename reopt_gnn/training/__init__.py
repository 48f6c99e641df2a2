"""From labelled days to weights: the Lightning module, its data and its trainer."""
