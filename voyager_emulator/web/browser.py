"""Opening a page in the user's browser."""

import os
import sys
import webbrowser


def open_in_browser(address: str) -> None:
    """Does nothing without a screen, where `webbrowser` might start a text browser in the terminal."""
    settings = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    if sys.platform in ("win32", "darwin") or any(map(os.environ.get, settings)):
        webbrowser.open(address)
