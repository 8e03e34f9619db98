"""What a page's scripts are told: blocks, codes and pictures, as plain values for JSON."""

import base64
import dataclasses
import math
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

from ground.files.pictures import png_bytes
from scenarios.error_rates.schemes import Scheme
from telemetry.codes import classic, reed_solomon
from voyager_emulator.lessons.blocks import Block, Digits, Exercise, Panel, Plot, Row

_PAGE_FIELDS = {field.name for field in dataclasses.fields(Block)}


def plain(value: object) -> Any:
    """Turn a value into lists, dictionaries, numbers and text.

    >>> plain({"code": classic.repetition(2), "y": np.array([0.5, np.nan])})["y"]
    [0.5, None]
    """
    match value:
        case classic.LinearCode():
            return plain(
                {
                    "name": value.name,
                    "q": value.field.size,
                    "generator": value.generator,
                    "check": value.check,
                    "distance": value.distance,
                }
            )
        case classic.ResidueCode():
            return {"name": value.name, "moduli": list(value.alphabets)}
        case Scheme():
            return {"name": value.name, "convolutional": value.convolutional, **_outer_code(value)}
        case Panel(pixels=pixels):
            return "data:image/png;base64," + base64.b64encode(png_bytes(pixels)).decode()
        case Row(label, cells, note, marked, tone):
            cells = [str(cell) for cell in cells]
            return {
                "label": label,
                "cells": cells,
                "note": note,
                "marked": plain(marked),
                "tone": tone,
            }
        case np.ndarray() | np.generic():
            return plain(value.tolist())
        case float():
            return value if math.isfinite(value) else None
        case list() | tuple() | range():
            return [plain(each) for each in value]
        case Mapping():
            return {key: plain(each) for key, each in value.items()}
    if dataclasses.is_dataclass(value):
        fields = {name: each for name, each in vars(value).items() if name not in _PAGE_FIELDS}
        return plain(fields | {"kind": type(value).__name__})
    return value


def drawing_data(block: Block) -> Any:
    """What the page needs to draw a block again, to fit its screen."""
    return plain(block) if isinstance(block, Digits | Plot) else {}


def example_of(exercise: Exercise) -> tuple[str, dict[str, str]] | None:
    """The lesson and the choices that an exercise's command asks for, if it runs a lesson.

    >>> example_of(Exercise("", "", "voyager learn golay --errors 1,2"))
    ('golay', {'errors': '1,2'})
    """
    match shlex.split(exercise.command):
        case ["voyager", "learn", name, *options]:
            names = (option.removeprefix("--") for option in options[::2])
            return name, dict(zip(names, options[1::2], strict=True))
    return None


def _outer_code(scheme: Scheme) -> dict[str, object]:
    if scheme.outer == "golay":
        code = classic.golay24()
        return {"outer": plain(code), "depth": scheme.frame_bits // code.dimension}
    return {"outer": "reed-solomon", "depth": reed_solomon.DEPTH} if scheme.outer == "rs" else {}
