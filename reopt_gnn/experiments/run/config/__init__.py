"""A run's config is checked and resolved once, here, and only read afterwards."""
