"""Better plans from the parts of plans that the search has seen."""
