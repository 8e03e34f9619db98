"""Procedural maps of the planets and moons.

The landmarks are where they belong; the rest is invented.
"""
