"""The error for work that was sound, but had nobody left to do it."""

from telemetry.errors import VoyagerError


class WorkersLostError(VoyagerError):
    """The workers or their scheduler went away. What was finished before that is good."""
