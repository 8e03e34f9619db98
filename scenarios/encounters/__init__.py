"""Turning an [encounter] table, or a list of real pictures, into an ordinary scenario.

window.py says which shutter times a run covers. observing.py or replay.py lists the pictures, and
aiming.py points them. downlink.py says what the link can carry and when. routing.py sends each
picture live or by way of the tape, and tape.py schedules the playbacks. tour.py chooses a few
pictures from the whole. expansion.py puts them together with the file's own actions, which come from
steps.py.
"""

from scenarios.encounters.expansion import expand

__all__ = ["expand"]
