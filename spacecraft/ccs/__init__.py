"""The Computer Command Subsystem: its ports, its output unit, and its programs."""
