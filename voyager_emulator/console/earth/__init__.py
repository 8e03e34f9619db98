"""The console's ground station, which knows only what it has decoded or sent."""
