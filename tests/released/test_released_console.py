"""The console's routes and its feed, on a console that these tests start on 127.0.0.1."""

import http.client
import io
import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from websockets.sync.client import connect

import voyager_emulator
from tests.released.examples import PICTURE
from tests.released.promise import SAMPLES, json_types, lost, sections

SCENARIO = SAMPLES / "scenarios/small.toml"
REQUESTS = [heading for heading in sections("console.txt") if heading.startswith(("GET", "POST"))]
PATIENCE_S = 600
"""Enough to compile every kernel on a slow machine."""


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    command = [
        sys.executable,
        "-m",
        "voyager_emulator",
        "console",
        SCENARIO,
        "--port",
        "0",
        "--no-browser",
    ]
    environment = os.environ | {"PYTHONPATH": str(Path(voyager_emulator.__file__).parents[1])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(
        command, cwd=tmp_path_factory.mktemp("console"), env=environment, **pipes
    ) as console:
        try:
            addresses = (re.search(r"http://127\.0\.0\.1:(\d+)/", line) for line in console.stdout)
            yield int(next(filter(None, addresses))[1])
        finally:
            console.kill()


def ask(port, method, path, body=None, headers=None):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)) as connection:
        connection.request(method, path, body, headers or {})
        answer = connection.getresponse()
        return answer.status, answer.headers.get_content_type(), answer.read()


def post(port, route, **wish):
    status, _, content = ask(port, "POST", f"/api/{route}", json.dumps(wish))
    assert status == 200, content


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


class Page:
    """Asks for updates as the page does, and keeps all that it has been told."""

    def __init__(self, feed):
        self.feed, self.sections, self.header_keys = feed, {}, set()
        self.pixels, self.memory = np.zeros((800, 800), np.uint8), b""

    def follow(self, view, until):
        deadline = time.monotonic() + PATIENCE_S
        while not (self.sections and until(self.sections)):
            assert time.monotonic() < deadline, self.sections
            self.feed.send(view)
            if update := self.feed.recv(PATIENCE_S):
                self.read(update)

    def read(self, update):
        end = 4 + int.from_bytes(update[:4], "little")
        header, rest = json.loads(update[4:end]), update[end:]
        self.sections |= header["sections"]
        self.header_keys |= set(header)
        if "lines" in header:
            first, stop = header["lines"]
            layers = np.frombuffer(rest, np.uint8, 2 * 800 * (stop - first)).reshape(2, -1, 800)
            self.pixels[first:stop] = layers[0]
        if header.get("has_memory"):
            self.memory = rest


@contextmanager
def open_page(port):
    with connect(
        f"ws://127.0.0.1:{port}/api/feed",
        sock=socket.create_connection(("127.0.0.1", port)),
        max_size=None,
    ) as feed:
        yield Page(feed)


@pytest.mark.parametrize("request_line", REQUESTS)
def test_a_request_gets_the_answer_that_it_got(request_line, port):
    post(port, "start", kind="own")
    method, path, *body = request_line.split(" ", 2)
    files = {
        "<picture>": png(PICTURE[:400]),
        "<scenario>": SCENARIO.read_bytes(),
        "<too much>": b" " * 500_001,
    }
    status, kind, content = ask(port, method, path, files.get(body[0], body[0]) if body else None)
    today = {"status": [status], "type": [kind]}
    if kind == "application/json":
        today |= json_types(json.loads(content), "json")
    elif kind == "text/plain":
        today["words"] = content.decode().split()
    assert lost("console.txt", request_line, today) == [], content[:300]


def test_a_form_can_ask_for_its_mistakes_with_status_200(port):
    status, _, content = ask(port, "POST", "/api/action", "{}", {"Prefer": "status=200"})
    assert status == 200 and "error" in json.loads(content)


def test_another_sites_page_is_refused(port):
    assert ask(port, "GET", "/api/catalogue", headers={"Origin": "http://127.0.0.1:1"})[0] == 403


def test_the_feed_and_the_gallery_show_a_run(port, tmp_path):
    post(port, "start", kind="own")
    post(port, "pace", paused=True)
    assert ask(port, "POST", "/api/picture?name=ramp.png", png(PICTURE))[0] == 200
    post(port, "pace", speed="max", paused=False)
    with open_page(port) as page:
        page.follow(
            "earth", lambda now: now["gallery"]["received"] == 2 and now["clock"]["is_idle"]
        )
        post(port, "pace", paused=True)
        post(port, "action", action={"do": "no-op"})
        page.follow(
            "craft", lambda now: now["space"]["commands"] and "aboard" in now and page.memory
        )
    today = json_types(page.sections, "sections") | {
        "header": page.header_keys,
        "memory bytes": [len(page.memory)],
    }
    assert lost("console.txt", "feed", today) == []
    assert np.array_equal(page.pixels, PICTURE)

    numbers = [picture["number"] for picture in page.sections["gallery"]["pictures"]]
    for layer in ("thumbnail", "quality", "pixels"):
        status, kind, content = ask(port, "GET", f"/api/pictures/{max(numbers)}/{layer}.png")
        assert (status, kind) == (200, "image/png")
    assert np.array_equal(Image.open(io.BytesIO(content)), PICTURE)

    (tmp_path / "saved.toml").write_bytes(ask(port, "GET", "/api/saved.toml")[2])
    assert voyager_emulator.check_scenario(tmp_path / "saved.toml").pictures == 2


def test_the_feed_shows_a_challenge(port):
    post(port, "start", kind="challenge", name="garbled-pictures")
    with open_page(port) as page:
        page.follow("earth", lambda now: now["challenge"])
    assert (
        lost(
            "console.txt",
            "feed in a challenge",
            json_types(page.sections["challenge"], "challenge"),
        )
        == []
    )
