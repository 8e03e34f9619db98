"""The craft itself, apart from any memory: its attitude, scan platform, power and radio."""
