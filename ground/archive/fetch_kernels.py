"""Downloading the SPICE kernels of an encounter."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from ground.archive import kernels
from ground.archive.download import UnavailableError, download
from ground.files.text import decode_text
from telemetry.progress import Progress

RINGS_NODE_URL = "https://pds-rings.seti.org"
NAIF_URL = "https://naif.jpl.nasa.gov/pub/naif/VOYAGER/kernels"
_EARLIER_CLOCKS = {1: ("vg100019.tsc", "vg100010.tsc"), 2: ("vg200022.tsc",)}


def fetch_kernels(
    craft: int, planet: str, folder: Path, mirror_url: str | None, progress: Progress
) -> None:
    """Fetch the pointing and the clock, and the frames if they can be had.

    A mirror of the volumes is asked in place of both NASA sites, so nothing else is contacted.
    """
    site_url = (mirror_url or RINGS_NODE_URL).removesuffix("/holdings/volumes")
    pointing_url = f"{site_url}/voyager/ck"
    folder.mkdir(exist_ok=True)

    def fetch_first(names: list[str], naif_folder: str, check: Callable[[bytes], object]) -> None:
        if any((folder / name).exists() for name in names):
            return
        url = f"{NAIF_URL}/{naif_folder}" if naif_folder and not mirror_url else pointing_url
        refusals = []
        for name in names:
            try:
                download(
                    f"{url}/{name}", folder / name, check, lambda done: progress(done, "kernels")
                )
                return
            except UnavailableError as error:
                refusals.append(error)
        raise UnavailableError(f"{refusals[0]} Or put {names[0]} in {folder} yourself.")

    def check_text(data: bytes) -> None:
        kernels.check_text_kernel(decode_text(data, "it"))

    fetch_first([kernels.pointing_file(craft, planet)], "", kernels.check_binary_kernel)
    fetch_first([kernels.clock_file(craft), *_EARLIER_CLOCKS[craft]], "sclk", check_text)
    with contextlib.suppress(UnavailableError):
        fetch_first([kernels.frames_file(craft)], "fk", check_text)
