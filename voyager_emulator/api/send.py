"""`send` and `send_text`: one picture or one message, on the link that first-light uses."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ground.files.arguments import checks_arguments
from ground.files.output import OutputFolder
from ground.files.pictures import frame_of, png_bytes
from ground.files.sounds import is_sound
from ground.files.text import StrPath
from scenarios.planning.plan import Plan
from scenarios.planning.shots import PLANES, embed_picture
from scenarios.schema.files import validate
from scenarios.schema.origin import CommandLine
from telemetry.errors import VoyagerError
from telemetry.formats import PICTURE_SIZE
from telemetry.progress import Progress
from voyager_emulator.api.run import run_plan
from voyager_emulator.results.run import Run

COLOUR_FILE = "color.png"
_COLOUR_INTERVAL_S = 48


@checks_arguments
def send(
    picture: StrPath | NDArray[Any] | Image.Image,
    out: StrPath | None = None,
    *,
    code: str = "rs",
    rate_bps: float | str = 160,
    ebn0_db: float | str | None = None,
    seed: int | str = 1,
    convolutional: bool = True,
    color: bool = False,
    save_symbols: StrPath | None = None,
    save_signal: StrPath | None = None,
    sample_rate_hz: float | str | None = None,
    announce: Callable[[str], object] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Send a picture or a sound from Voyager 2 in mid-2017 to one 34 m antenna.

    Args:
        picture: A picture file, a Pillow image, or an array of lines x samples, with a last axis if
            it is RGB or RGBA. It is fitted to the camera's 800 x 800 pixels. A sound file, or a
            plasma-wave .DAT of the archive, goes through the plasma-wave receiver instead.
        out: The folder for the results. By default it is a temporary folder, which lasts as long as
            the result or one of its pictures does.
        code: The outer code: "none", "golay" or "rs".
        rate_bps: The telemetry rate, such as 160 or "115.2k".
        ebn0_db: Eb/N0 for each telemetry bit. By default it comes from the link budget, which gives
            2.4 dB at 160 bit/s.
        seed: The seed of the noise.
        convolutional: Whether to use the convolutional code as the inner code.
        color: Whether to send red, green and blue as three pictures, and join them again in
            color.png. By default the picture is sent in grey.
        save_symbols: A .f32 file in which to keep the noisy symbols that the station received.
            `decode` can read it.
        save_signal: A .sigmf-meta, .wav or GUPPI .raw file in which to keep the radio signal, as
            the station would record it. `decode` can read it.
        sample_rate_hz: Its sample rate. The default is 192,000, or 2,400,000 above 7,200 bit/s.
        announce: A function of yours, such as `print`, which is told how large that file will be.
        progress: A function of yours, which is called with the fraction done and a caption.

    Returns:
        A `Run`, whose `pictures` holds the picture or its three colours, or whose `sounds` holds
        the sound's frames.

    Examples:
        >>> result = send(np.full((800, 800), 128, np.uint8), code="rs", ebn0_db=4)
        >>> result.pictures[0].wrong_pixels
        0
    """
    if isinstance(picture, np.ndarray | Image.Image):
        frames = np.atleast_3d(frame_of(picture, colour=color)).transpose(2, 0, 1)
        subject, images = "A picture", [embed_picture(png_bytes(frame)) for frame in frames]
    else:
        subject, images = Path(picture).name, [str(picture)] * (len(PLANES) if color else 1)
    shots: list[dict[str, Any]] = [{"do": "take-picture", "image": image} for image in images]
    for turn, plane in enumerate(PLANES if color else ()):
        shots[turn] |= {"plane": plane, "time": _COLOUR_INTERVAL_S * turn}
    if isinstance(picture, str | os.PathLike) and is_sound(Path(picture)):
        if color:
            raise VoyagerError(f"{picture} is a sound, which has no colour. Leave out --color.")
        shots = [{"do": "record-waves", "file": str(picture)}]
    plan = _plan(subject, shots, code, rate_bps, ebn0_db, seed, convolutional)
    if color and out is not None:
        OutputFolder(Path(out)).check([COLOUR_FILE])
    result = run_plan(
        plan,
        out,
        workers=1,
        save_symbols=save_symbols,
        save_signal=save_signal,
        sample_rate_hz=sample_rate_hz,
        announce=announce,
        progress=progress,
    )
    if color and any(each.file for each in result.pictures):
        black = np.zeros((PICTURE_SIZE, PICTURE_SIZE), np.uint8)
        with OutputFolder(result.out).begin([COLOUR_FILE], keep=True) as folder:
            layers = [each.pixels() if each.file else black for each in result.pictures]
            folder.write_bytes(COLOUR_FILE, png_bytes(np.dstack(layers)))
    return result


@checks_arguments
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
    save_signal: StrPath | None = None,
    sample_rate_hz: float | str | None = None,
    announce: Callable[[str], object] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Send a message from Voyager 2 in mid-2017 to one 34 m antenna.

    Args:
        text: The message, of up to 256 bytes in UTF-8.
        out: The folder for the results. By default it is a temporary folder, which lasts as long as
            the result or one of its pictures does.
        code: The outer code: "none", "golay" or "rs".
        rate_bps: The telemetry rate, such as 160 or "115.2k".
        ebn0_db: Eb/N0 for each telemetry bit. By default it comes from the link budget, which gives
            2.4 dB at 160 bit/s.
        seed: The seed of the noise.
        convolutional: Whether to use the convolutional code as the inner code.
        save_symbols: A .f32 file in which to keep the noisy symbols that the station received.
            `decode` can read it.
        save_signal: A .sigmf-meta, .wav or GUPPI .raw file in which to keep the radio signal, as
            the station would record it. `decode` can read it.
        sample_rate_hz: Its sample rate. The default is 192,000, or 2,400,000 above 7,200 bit/s.
        announce: A function of yours, such as `print`, which is told how large that file will be.
        progress: A function of yours, which is called with the fraction done and a caption.

    Returns:
        A `Run`, whose `texts` holds the message as it arrived. That list is empty if the message
        was lost.

    Examples:
        >>> send_text("Hello", code="golay").texts
        ['Hello']
    """
    plan = _plan(
        "A message",
        [{"do": "send-text", "text": text}],
        code,
        rate_bps,
        ebn0_db,
        seed,
        convolutional,
    )
    return run_plan(
        plan,
        out,
        workers=1,
        save_symbols=save_symbols,
        save_signal=save_signal,
        sample_rate_hz=sample_rate_hz,
        announce=announce,
        progress=progress,
    )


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
