"""Large problems, a region of neighbouring routes at a time."""
