"""Writing a plan for people and for other programs: as a table, a map or a page."""
