"""The middle of a day: what has happened, what is left to plan, and the check of such a plan."""
