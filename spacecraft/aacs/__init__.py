"""The Attitude and Articulation Control Subsystem: its ports, and its programs."""
