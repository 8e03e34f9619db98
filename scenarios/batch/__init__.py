"""Running scenarios from start to end, on workers if there are any, and resuming after a stop."""
