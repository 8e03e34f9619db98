"""What a finished run knows: its ground log, pictures, memory use, expectations and tables."""
