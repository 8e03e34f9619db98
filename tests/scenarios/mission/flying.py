"""Flying a scenario that is given as tables."""

from pathlib import Path

import numpy as np

from ground.files.pictures import png_bytes
from scenarios.batch.runner import fly
from scenarios.mission.flight import FlightRecorder
from scenarios.planning.plan import Plan
from scenarios.planning.shots import embed_picture
from scenarios.results.retention import Retention
from scenarios.schema.files import validate
from scenarios.schema.origin import Origin

# Smooth on the left and rough on the right, so that the compressor fits some lines and cuts others.
_random = np.random.default_rng(5)
PIXELS = (60 + _random.integers(0, 1 + np.arange(800)[:, None] // 50, (800, 800))).astype(np.uint8)
PICTURE = {"do": "take-picture", "image": embed_picture(png_bytes(PIXELS))}
FAST = {"mode": "IM-3", "ebn0": 10}
JUPITER = {"craft": 1, "start": "1979-03-05T00:00:00"}


def plan_of(*actions, folder=Path(), **tables):
    return Plan(validate({"at": list(actions), **tables}, Origin(folder=folder)))


def run(*actions, **tables):
    return fly(plan_of(*actions, **tables), Retention.none())


def blind(*actions, **tables):
    recorder = FlightRecorder(plan_of(*actions, **tables), lambda exposure: None)
    for _ in recorder.steps():
        pass
    return recorder


def events(results, name):
    return [line for line in results.events if line.event == name]


def readings(results, channel):
    return list(results.ground.engineering[channel].values)


def kill(*units, time=1):
    death = {"do": "fail-memory", "address": 0, "words": 4096, "time": time}
    return [death | {"unit": unit} for unit in units]
