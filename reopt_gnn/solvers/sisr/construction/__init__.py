"""Starts: from nothing, from routes that overflow or lack items, and with another fleet."""
