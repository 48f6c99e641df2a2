"""The torch modules, and their stored form."""
