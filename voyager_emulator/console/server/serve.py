"""`serve_console`: mission control, on a port of this machine."""

import asyncio
import errno
import secrets
import socket
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import datetime

import uvicorn

from ground.files.arguments import checks_arguments
from ground.files.text import StrPath
from scenarios.planning.real_data import RealData
from scenarios.schema.files import load_scenario
from telemetry.errors import VoyagerError
from voyager_emulator.console.catalogue import Catalogue
from voyager_emulator.console.mission import Mission, Options
from voyager_emulator.console.pacer import Pacer
from voyager_emulator.console.server.app import build_app
from voyager_emulator.console.server.guard import LOOPBACK_NAMES
from voyager_emulator.web.browser import open_in_browser

DEFAULT_PORT = 1977
_EVERY_ADDRESS = ("0.0.0.0", "::")


@checks_arguments
def serve_console(
    scenario: StrPath = "first-light",
    *,
    host: str = "127.0.0.1",
    port: int = DEFAULT_PORT,
    open_browser: bool = True,
    announce: Callable[[str], None] = print,
    full: bool = False,
    since: str | datetime | None = None,
    until: str | datetime | None = None,
    log: StrPath | None = None,
    archive: StrPath | None = None,
    pointing: StrPath | None = None,
    maps: StrPath | None = None,
) -> None:
    """Serve mission control in the browser, until Ctrl-C, or in a notebook until it is interrupted.

    Args:
        scenario: A scenario file, or the name of a built-in scenario.
        host: The address to listen on. On any other than this machine's own, the console's address
            holds a token, and nobody is let in without it.
        port: The port. If it is taken, or 0, a free one is used.
        open_browser: Whether to open the page, if there is a screen.
        announce: Called with the address, once it can be opened.
        full: Whether to fly the whole of an encounter, instead of its usual window.
        since: The start of the window of shutter times, as for `run`.
        until: The end of that window.
        log: A PDS index or a CSV file that lists real pictures to replay.
        archive: A folder of real frames to use in place of rendered ones.
        pointing: A folder of SPICE kernels, which give the pictures of `log` their real pointing.
        maps: A folder of global maps, to draw in place of the painted ones.

    Returns:
        None, when the console has been stopped.

    Examples:
        >>> serve_console("jupiter-1", port=0)  # doctest: +SKIP
        http://127.0.0.1:40213/
    """
    loaded = load_scenario(scenario)
    options = Options(full, since, until, log, RealData(archive, pointing, maps))
    has_options = full or any((since, until, log, archive, pointing, maps))
    own = loaded if has_options or loaded.origin.folder is not None else None
    pacer = Pacer(Mission.of(loaded, options=options))
    with _listen(host, port) as listener:
        token = None if host.lower() in LOOPBACK_NAMES else secrets.token_urlsafe(16)
        own_name = socket.gethostname()
        names = (host, own_name, f"{own_name}.local") if token else ()
        app = build_app(pacer, Catalogue(own, options), token, names)
        name = own_name if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        address = f"http://{name}:{listener.getsockname()[1]}/" + (
            f"?token={token}" if token else ""
        )
        settings = uvicorn.Config(
            app,
            lifespan="off",
            log_config=None,
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
            ws_max_size=1024,
            ws_per_message_deflate=False,
        )
        pacer.start()
        try:
            with suppress(KeyboardInterrupt):
                announce(address)
                if open_browser:
                    threading.Thread(target=open_in_browser, args=(address,), daemon=True).start()
                _serve(uvicorn.Server(settings), listener)
        finally:
            pacer.stop()


def _serve(server: uvicorn.Server, listener: socket.socket) -> None:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        # This thread has an event loop already, as in Jupyter, and the server needs its own.
        with ThreadPoolExecutor(1) as thread:
            serving = thread.submit(server.run, [listener])
            try:
                while not wait([serving], timeout=0.2).done:  # An endless wait may miss Ctrl-C.
                    pass
            finally:
                server.should_exit = True
        return serving.result()
    return server.run([listener])


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65_535:
        raise VoyagerError(
            f"There is no port {port}. Give one from 1 to 65,535, or 0 for any that is free."
        )
    if not host.strip():
        raise VoyagerError("The host is empty. Give 127.0.0.1, or 0.0.0.0 for every network.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError, ValueError) as error:
        if port and getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            return _listen(host, 0)
        raise VoyagerError(
            f"Cannot listen on {host}. Give an address of this machine, such as 127.0.0.1."
        ) from None
