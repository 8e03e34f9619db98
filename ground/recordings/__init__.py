"""Recordings of the signal: their file formats, and the way from their bytes to frames."""
