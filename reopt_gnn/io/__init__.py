"""Reading and writing files, and finding benchmark instances."""
