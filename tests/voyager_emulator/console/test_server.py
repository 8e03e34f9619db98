"""Who the console lets in, and how it starts and stops."""

import signal
import socket
import subprocess
import sys
import time

import httpx2
import pytest
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from scenarios.schema.scenario import Scenario
from voyager_emulator.console.catalogue import Catalogue
from voyager_emulator.console.mission import Mission
from voyager_emulator.console.pacer import Pacer
from voyager_emulator.console.server import app

HOME = "127.0.0.1:1977"


@pytest.fixture(scope="module")
def pacer():
    pacer = Pacer(Mission.of(Scenario()))
    pacer.start()
    yield pacer
    pacer.stop()


def client_of(pacer, **options):
    """It calls the application in this process, and opens no socket."""
    return TestClient(app.build_app(pacer, Catalogue(None), **options), base_url=f"http://{HOME}")


def opens_feed(client, **headers):
    try:
        with client.websocket_connect(f"ws://{HOME}/api/feed", headers=headers):
            return True
    except WebSocketDisconnect:
        return False


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.example:1977"},
        {"Host": "localhost.example"},
        {"Host": "192.0.2.1:1977"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:8000"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(pacer, headers):
    client = client_of(pacer)
    assert client.get("/", headers=headers).status_code == 403
    assert client.post("/api/pace", json={}, headers=headers).status_code == 403
    assert not opens_feed(client, **headers)


def test_our_own_page_is_let_in_and_another_site_may_only_link_to_it(pacer):
    client = client_of(pacer)
    assert (
        client.post("/api/pace", json={}, headers={"Origin": f"http://{HOME}"}).status_code == 200
    )
    assert opens_feed(client, Origin=f"http://{HOME}")
    page = client.get("/", headers={"Host": "localhost:1977", "Sec-Fetch-Site": "cross-site"})
    assert "default-src 'self'" in page.headers["content-security-policy"]
    assert (
        client.get("/api/saved.toml", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    )


def test_with_a_token_nothing_is_served_until_it_is_shown(pacer):
    client = client_of(pacer, token="sesame", names=["classroom"])
    for path in ("/", "/?token=wrong", "/?token=é", "/static/main.js", "/api/catalogue"):
        assert client.get(path).status_code == 403
    assert not opens_feed(client)
    assert client.get("/?token=sesame", headers={"Host": "elsewhere.example"}).status_code == 403
    assert client.get("/?token=sesame").url == f"http://{HOME}/"
    assert client.get("/api/catalogue").status_code == 200
    assert opens_feed(client)


def test_no_request_names_a_file(pacer, tmp_path):
    client = client_of(pacer)
    (tmp_path / "mine.toml").write_text('title = "mine"')
    assert (
        client.post(
            "/api/start", json={"kind": "scenario", "name": str(tmp_path / "mine.toml")}
        ).status_code
        == 400
    )
    assert [client.get(f"/static/{name}").status_code for name in ("main.js", "..%2Fapp.py")] == [
        200,
        404,
    ]


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("picture", app.PICTURE_LIMIT_BYTES + 1, 413),
        ("action", app.REQUEST_LIMIT_BYTES + 1, 413),
        ("picture", b"not a picture", 400),
        ("scenario", b"\xff\x00\x01", 400),
        ("action", b"[1]", 400),
        ("action", b'{"action": {"do": ["no-op"]}}', 400),
        ("action", b'{"action": {"do": "note", "note": "\\ud800"}}', 400),
        ("pace", b'{"speed": NaN}', 400),
        ("pace", b'{"speed": -1}', 400),
        ("patch", b'{"source": 7}', 400),
        ("start", b'{"kind": "own"}', 400),
    ],
)
def test_bad_requests_get_a_message(pacer, path, body, status):
    answer = client_of(pacer).post(f"/api/{path}", content=bytes(body))
    assert (answer.status_code, list(answer.json())) == (status, ["error"])


def test_a_page_that_stops_reading_does_not_hold_up_time(pacer):
    client = client_of(pacer)
    with client.websocket_connect(f"ws://{HOME}/api/feed") as stalled:
        stalled.send_text("earth")
        client.post("/api/pace", json={"speed": 86_400})
        goal_s, deadline = pacer.snapshot.sections["clock"]["utc_s"] + 20_000, time.monotonic() + 30
        while pacer.snapshot.sections["clock"]["utc_s"] < goal_s:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        client.post("/api/pace", json={"paused": True})
        stalled.receive_bytes()
        stalled.send_text("earth")
        assert str(pacer.snapshot.sections["clock"]["utc_s"]).encode() in stalled.receive_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="needs 127.0.0.2 and SIGINT")
def test_a_taken_port_another_host_and_ctrl_c(tmp_path):
    (tmp_path / "empty.toml").write_text('title = "Nothing happens"')
    with socket.create_server(("127.0.0.2", 0)) as taken:
        port = str(taken.getsockname()[1])
        arguments = [
            "console",
            tmp_path / "empty.toml",
            "--host",
            "127.0.0.2",
            "--port",
            port,
            "--no-browser",
        ]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(
            [sys.executable, "-m", "voyager_emulator", *arguments], **pipes
        ) as server:
            try:
                address = server.stdout.readline().split()[-1]
                with httpx2.Client(follow_redirects=True, trust_env=False, timeout=30) as browser:
                    assert f":{port}/" not in address
                    assert browser.get(address.partition("?token=")[0]).status_code == 403
                    assert browser.get(address).status_code == 200
            finally:
                server.send_signal(signal.SIGINT)
            assert server.communicate(timeout=30)[1] == "Press Ctrl-C to stop it.\n"
            assert server.returncode == 0


@pytest.mark.parametrize("arguments", [["no-such-scenario"], ["--port", "70000"], ["--host", ""]])
def test_bad_options_exit_with_2(voyager, arguments):
    assert voyager("console", *arguments).returncode == 2


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_the_console_serves_inside_a_running_event_loop_until_it_is_interrupted():
    """Jupyter runs each cell in an event loop, and interrupts it as Ctrl-C does."""
    script = """
import asyncio, signal, voyager_emulator
async def cell():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    voyager_emulator.serve_console(port=0, open_browser=False)
    print("the next line")
asyncio.run(cell())
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-u", "-c", script], **pipes) as notebook:
        try:
            page = httpx2.get(notebook.stdout.readline().strip(), timeout=60, trust_env=False)
        finally:
            notebook.send_signal(signal.SIGINT)
        assert page.status_code == 200 and "<html" in page.text
        assert notebook.communicate(timeout=60) == ("the next line\n", "")
