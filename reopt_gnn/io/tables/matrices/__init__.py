"""Road distances and travel times between named stops: tables, and routing services' answers."""
