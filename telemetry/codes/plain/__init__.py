"""Slow versions of the three codes, written to be read. Tests check that the tuned ones agree."""
