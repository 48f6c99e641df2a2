"""From labelled days to weights."""
