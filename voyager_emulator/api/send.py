"""`send` and `send_text`: one-picture and one-message scenarios on the link of first-light."""

from pathlib import Path
from typing import Any

import numpy as np

from ground.files.output import OutputFolder
from ground.files.pictures import png_bytes
from ground.files.text import StrPath
from scenarios.planning.plan import Plan
from scenarios.planning.shots import PLANES
from scenarios.schema.files import validate
from scenarios.schema.origin import CommandLine
from telemetry.formats import PICTURE_SIZE
from telemetry.progress import Progress
from voyager_emulator.api.run import run_plan
from voyager_emulator.results.run import Run

COLOUR_FILE = "color.png"
_COLOUR_INTERVAL_S = 48


def send(
    picture: StrPath,
    out: StrPath | None = None,
    *,
    code: str = "rs",
    rate_bps: float | str = 160,
    ebn0_db: float | str | None = None,
    seed: int | str = 1,
    convolutional: bool = True,
    color: bool = False,
    save_symbols: StrPath | None = None,
    progress: Progress | None = None,
) -> Run:
    """Send a picture file from Voyager 2 in mid-2017 to one 34 m antenna.

    `code` is the outer code: "none", "golay" or "rs". `ebn0_db` is for each telemetry bit, and overrides the link
    budget. With `color`, the red, green and blue go as three frames, and are put together again in color.png.
    """
    shot: dict[str, Any] = {"do": "take-picture", "image": str(picture)}
    planes = [
        shot | {"plane": plane, "time": _COLOUR_INTERVAL_S * turn}
        for turn, plane in enumerate(PLANES)
    ]
    plan = _plan(
        Path(picture).name,
        planes if color else [shot],
        code,
        rate_bps,
        ebn0_db,
        seed,
        convolutional,
    )
    if color and out is not None:
        OutputFolder(Path(out)).check([COLOUR_FILE])
    result = run_plan(plan, out, workers=1, save_symbols=save_symbols, progress=progress)
    if color and any(each.file for each in result.pictures):
        black = np.zeros((PICTURE_SIZE, PICTURE_SIZE), np.uint8)
        with OutputFolder(result.out).begin([COLOUR_FILE], keep=True) as folder:
            layers = [each.pixels() if each.file else black for each in result.pictures]
            folder.write_bytes(COLOUR_FILE, png_bytes(np.dstack(layers)))
    return result


def send_text(
    text: str,
    out: StrPath | None = None,
    *,
    code: str = "rs",
    rate_bps: float | str = 160,
    ebn0_db: float | str | None = None,
    seed: int | str = 1,
    convolutional: bool = True,
    save_symbols: StrPath | None = None,
    progress: Progress | None = None,
) -> Run:
    """Like `send`, for a message of up to 256 bytes. What arrived is in the result's `texts`."""
    plan = _plan(
        "A message",
        [{"do": "send-text", "text": text}],
        code,
        rate_bps,
        ebn0_db,
        seed,
        convolutional,
    )
    return run_plan(plan, out, workers=1, save_symbols=save_symbols, progress=progress)


def _plan(
    subject: str,
    actions: list[dict[str, Any]],
    code: str,
    rate_bps: float | str,
    ebn0_db: float | str | None,
    seed: int | str,
    convolutional: bool,
) -> Plan:
    link = {"code": code, "rate": rate_bps, "ebn0": ebn0_db, "convolutional": convolutional}
    tables = {
        "title": f"{subject}, from sixteen light-hours",
        "seed": seed,
        "link": link,
        "at": actions,
    }
    return Plan(validate(tables, CommandLine("send")))
