"""Downloading one file, with retries that resume where the last attempt stopped."""

import http.client
import re
import time
import urllib.error
import urllib.request
import warnings
from collections.abc import Callable
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import TypeVar

from ground.files.output import put_in_place
from ground.files.values import format_duration
from telemetry.errors import VoyagerError, VoyagerWarning

DOWNLOAD_LIMIT_BYTES = 32_000_000
TIMEOUT_S = 30.0
RETRY_PAUSES_S = (0.5, 1.0, 2.0, 4.0)
MAX_RETRY_AFTER_S = 600.0
_SILENT_PAUSE_S = 5.0
_RETRY_STATUS_CODES = (408, 416, 429, 500, 502, 503, 504)

Result = TypeVar("Result")


class UnavailableError(VoyagerError):
    """The server answered, but did not send this file. Other files may still be available."""


class ServerFailedError(UnavailableError):
    """The server failed on every try. It may have the file, and may send it later."""


def download(
    url: str, target: Path, check: Callable[[bytes], object], progress: Callable[[float], None]
) -> None:
    """Download `url` to `target`.

    The target appears only once the file is complete and `check` has raised no VoyagerError for it.
    """
    partial = _PartialFile(target)
    furthest_bytes, failures = partial.size_bytes(), 0
    while True:
        try:
            _try_download(url, partial, progress)
            break
        except _FailedTryError as error:
            failure = error
        # Only a try that gets further than any before is progress, as a server may start anew.
        failures = 0 if partial.size_bytes() > furthest_bytes else failures + 1
        furthest_bytes = max(furthest_bytes, partial.size_bytes())
        if failures > len(RETRY_PAUSES_S):
            if failure.affects_every_file:
                raise VoyagerError(
                    f"Cannot download {url}: {failure}. Check the connection, then repeat the command to go on."
                )
            _pause(0, failure.retry_after_s, url)  # The next file must wait too.
            raise ServerFailedError(
                f"Cannot download {url}: {failure}. Repeat the command later to go on."
            )
        _pause(RETRY_PAUSES_S[failures - 1] if failures else 0, failure.retry_after_s, url)
    try:
        check(partial.path.read_bytes())
    except VoyagerError as error:
        partial.discard()
        raise UnavailableError(f"What the server sent cannot be used: {error}") from None
    put_in_place(partial.path, target)
    partial.discard()


class _FailedTryError(Exception):
    """The network or the server failed. An OSError might also mean that the disk did."""

    def __init__(self, cause: str, *, affects_every_file: bool = False, retry_after_s: float = 0):
        super().__init__(cause)
        self.affects_every_file = affects_every_file
        self.retry_after_s = retry_after_s


def _pause(pause_s: float, retry_after_s: float, url: str) -> None:
    request = f"The server of {url} asks for a pause of {format_duration(retry_after_s)}."
    if retry_after_s > MAX_RETRY_AFTER_S:
        raise VoyagerError(f"{request} Repeat the command after that to go on.")
    if retry_after_s > _SILENT_PAUSE_S:
        warnings.warn(f"{request} Waiting.", VoyagerWarning, stacklevel=2)
    time.sleep(max(pause_s, retry_after_s))


def _retry_after_s(header: str) -> float:
    """Read Retry-After, which is a number of seconds or a date."""
    if re.fullmatch(r"\s*[0-9]{1,12}(\.[0-9]*)?\s*", header):
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return max(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time(), 0)


class _PartialFile:
    """The bytes downloaded so far, and the server's tag for the version that they belong to."""

    def __init__(self, target: Path) -> None:
        self.path = target.with_name(f".{target.name}.part")
        self.version_path = target.with_name(f".{target.name}.version")
        self.may_be_whole = False
        """Whether the last part came whole, from a server that did not give the file's length."""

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
        self.may_be_whole = False
        self.path.unlink(missing_ok=True)
        self.version_path.unlink(missing_ok=True)


def _try_download(url: str, partial: _PartialFile, progress: Callable[[float], None]) -> None:
    try:
        _continue_download(url, partial, progress)
    except urllib.error.HTTPError as error:
        error.close()
        if error.code not in _RETRY_STATUS_CODES:
            raise UnavailableError(
                f"The server answered {error.code} for {url}. Check --base-url."
            ) from None
        if error.code == 416:  # The server's file has no byte after those that we have.
            if partial.may_be_whole:
                return
            partial.discard()
        raise _FailedTryError(
            f"the server answered {error.code}",
            affects_every_file=error.code == 429,
            retry_after_s=_retry_after_s(error.headers.get("Retry-After", "")),
        ) from None
    except (ValueError, http.client.InvalidURL) as error:
        raise VoyagerError(f"Cannot download {url}: {error}. Check --base-url.") from None


def _continue_download(url: str, partial: _PartialFile, progress: Callable[[float], None]) -> None:
    request = urllib.request.Request(
        url, headers={"User-Agent": "voyager-emulator", **partial.request_headers()}
    )
    response: http.client.HTTPResponse = _over_network(
        lambda: _web_opener().open(request, timeout=TIMEOUT_S)
    )
    with response:
        total_bytes, is_open_ended = response.length, False
        if response.status == 206:
            span = re.fullmatch(
                r"bytes (\d+)-(\d+)/(\d+|\*)", response.headers.get("Content-Range", "")
            )
            if not span or int(span[1]) != partial.size_bytes():
                partial.discard()
                raise _FailedTryError("the server sent the wrong part")
            is_open_ended = span[3] == "*"
            total_bytes = int(span[2]) + 1 if is_open_ended else int(span[3])
            if is_open_ended and partial.may_be_whole and total_bytes == partial.size_bytes():
                return
        else:
            tag = response.headers.get("ETag", "")
            partial.restart(
                tag if tag.startswith('"') else response.headers.get("Last-Modified", "")
            )
        partial.may_be_whole = False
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
        raise _FailedTryError("the connection closed early")
    if is_open_ended:  # Only by asking for more can we learn whether there is any.
        partial.may_be_whole = True
        raise _FailedTryError("the server did not say how long the file is")


def _over_network(step: Callable[[], Result]) -> Result:
    try:
        return step()
    except (urllib.error.HTTPError, http.client.InvalidURL):
        raise
    except urllib.error.URLError as error:  # The server was never reached.
        raise _FailedTryError(str(error.reason), affects_every_file=True) from None
    except (OSError, http.client.HTTPException) as error:
        raise _FailedTryError(str(error)) from None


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
