"""Chromium, for the benchmarks of pages."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from benchmarks.peers import MissingPeerError

if TYPE_CHECKING:
    from playwright.sync_api import Browser


@contextmanager
def chromium(*flags: str) -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium")):
        raise MissingPeerError("There is no chromium on PATH.")
    quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=[*quiet, *flags])
