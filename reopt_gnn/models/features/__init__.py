"""What the networks see. None of it needs torch."""
