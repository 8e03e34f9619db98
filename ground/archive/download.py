"""Downloading one file, with retries that resume where the last attempt stopped."""

import http.client
import re
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from telemetry.errors import VoyagerError

DOWNLOAD_LIMIT_BYTES = 32_000_000
TIMEOUT_S = 30.0
RETRY_PAUSES_S = (0.5, 1.0, 2.0, 4.0)
_RETRY_STATUS_CODES = (408, 416, 429, 500, 502, 503, 504)

Result = TypeVar("Result")


class UnavailableError(VoyagerError):
    """The server answered, but did not send this file. Other files may still be available."""


def download(
    url: str, target: Path, check: Callable[[bytes], object], progress: Callable[[float], None]
) -> None:
    """Download `url` to `target`.

    The target appears only once the file is complete and `check` has raised no VoyagerError for it.
    """
    partial = _PartialFile(target)
    for pause_s in (*RETRY_PAUSES_S, None):
        try:
            _continue_download(url, partial, progress)
            break
        except urllib.error.HTTPError as error:
            error.close()
            if error.code not in _RETRY_STATUS_CODES:
                raise UnavailableError(
                    f"The server answered {error.code} for {url}. Check --base-url."
                ) from None
            if error.code == 416:  # Our partial file does not match the server's.
                partial.discard()
            cause = f"the server answered {error.code}"
        except (ValueError, http.client.InvalidURL) as error:
            raise VoyagerError(f"Cannot download {url}: {error}. Check --base-url.") from None
        except _ConnectionLostError as error:
            cause = str(error)
        if pause_s is None:
            raise VoyagerError(
                f"Cannot download {url}: {cause}. Check the connection, then repeat the command to go on."
            )
        time.sleep(pause_s)
    try:
        check(partial.path.read_bytes())
    except VoyagerError as error:
        partial.discard()
        raise UnavailableError(f"What the server sent cannot be used: {error}") from None
    partial.path.replace(target)
    partial.discard()


class _ConnectionLostError(Exception):
    """The network failed. This is kept apart from OSError, which may also mean a disk failure."""


class _PartialFile:
    """The bytes downloaded so far, and the server's tag for the version that they belong to."""

    def __init__(self, target: Path) -> None:
        self.path = target.with_name(f".{target.name}.part")
        self.version_path = target.with_name(f".{target.name}.version")

    def size_bytes(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def request_headers(self) -> dict[str, str]:
        if not self.size_bytes():
            return {}
        version = self.version_path.read_text("latin-1") if self.version_path.exists() else ""
        return {"Range": f"bytes={self.size_bytes()}-"} | ({"If-Range": version} if version else {})

    def restart(self, version: str) -> None:
        self.discard()
        self.version_path.write_text(version if version.isprintable() else "", "latin-1")

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self.version_path.unlink(missing_ok=True)


def _continue_download(url: str, partial: _PartialFile, progress: Callable[[float], None]) -> None:
    request = urllib.request.Request(
        url, headers={"User-Agent": "voyager-emulator", **partial.request_headers()}
    )
    response: http.client.HTTPResponse = _over_network(
        lambda: _web_opener().open(request, timeout=TIMEOUT_S)
    )
    with response:
        total_bytes = response.length
        if response.status == 206:
            span = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", response.headers.get("Content-Range", ""))
            if not span or int(span[1]) != partial.size_bytes():
                partial.discard()
                raise _ConnectionLostError("the server sent the wrong part")
            total_bytes = int(span[2])
        else:
            tag = response.headers.get("ETag", "")
            partial.restart(
                tag if tag.startswith('"') else response.headers.get("Last-Modified", "")
            )
        with partial.path.open("ab") as file:
            while max(file.tell(), total_bytes or 0) <= DOWNLOAD_LIMIT_BYTES:
                if not file.write(_over_network(lambda: response.read1(1 << 16))):
                    break
                progress(file.tell() / total_bytes if total_bytes else 0)
    if max(partial.size_bytes(), total_bytes or 0) > DOWNLOAD_LIMIT_BYTES:
        partial.discard()
        raise UnavailableError(
            f"{url} is past the limit of {DOWNLOAD_LIMIT_BYTES / 1e6:g} MB. Check --base-url."
        )
    if partial.size_bytes() < (total_bytes or 0):
        raise _ConnectionLostError("the connection closed early")


def _over_network(step: Callable[[], Result]) -> Result:
    try:
        return step()
    except (urllib.error.HTTPError, http.client.InvalidURL):
        raise
    except (OSError, http.client.HTTPException) as error:
        raise _ConnectionLostError(str(getattr(error, "reason", error))) from None


def _web_opener() -> urllib.request.OpenerDirector:
    """Unlike the default opener, this one cannot be redirected to anything but HTTP and HTTPS."""
    opener = urllib.request.OpenerDirector()
    for handler in (
        urllib.request.ProxyHandler(),
        urllib.request.HTTPHandler(),
        urllib.request.HTTPSHandler(),
        urllib.request.UnknownHandler(),
        urllib.request.HTTPRedirectHandler(),
        urllib.request.HTTPDefaultErrorHandler(),
        urllib.request.HTTPErrorProcessor(),
    ):
        opener.add_handler(handler)
    return opener
