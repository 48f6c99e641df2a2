"""What a search runs on: the compiler, a clock and threads."""
