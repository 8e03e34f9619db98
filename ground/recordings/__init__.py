"""Recordings of the signal: their file formats, and decoding their bytes into frames."""
