"""Every request here goes to a server that the test starts on 127.0.0.1."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from ground.archive import download
from ground.archive.fetch import fetch_archive
from ground.archive.picture_ids import ArchiveFolder
from ground.files.pictures import read_picture
from telemetry.errors import VoyagerError, VoyagerWarning

INDEX = "/VGISS_5xxx/VGISS_5101/INDEX/RAWIMAGES.TAB"
FRAME = "/VGISS_5xxx/VGISS_5118/DATA/C16000XX/C1600001_RAW.IMG"


def index_row(count, target, hour, craft=1, path=None):
    path = path or f"DATA/C{count // 100}XX/C{count}_RAW.LBL"
    return (
        f'"VGISS_5{craft}18","{path}","C{count}_RAW.IMG","RAW","VOYAGER {craft}","JUPITER ENCOUNTER","{target}","X",'
        f'{count / 100:.2f},"1979-02-20T{hour:02}:00:00","UNK","WIDE ANGLE CAMERA","1:1","WAONLY","LOW","1:1","BLUE",'
        '1, 0.1200,"A NOTE","11111111","NONE"\r\n'
    ).encode()


def frame(level):
    return b"LBLSIZE=800 RECSIZE=800 NL=800 NS=800".ljust(800) + bytes([level]) * 640_000


class Archive(BaseHTTPRequestHandler):
    """Serves `server.files`. Each entry of `server.mishaps[path]` spoils one request."""

    def do_GET(self):
        self.server.requests.append((self.path, self.headers["Range"]))
        mishap = (self.server.mishaps.get(self.path) or [None]).pop(0)
        if mishap == "hang up":
            return None
        if isinstance(mishap, tuple):
            self.send_response(mishap[0])
            self.send_header("Retry-After", mishap[1])
            return self.end_headers()
        if isinstance(mishap, int) or self.path not in self.server.files:
            return self.send_error(mishap or 404)
        content = self.server.files[self.path]
        tag = f'"{hash(content)}"'
        resumes = (
            self.headers["Range"]
            and self.headers["If-Range"] == tag
            and "no ranges" not in str(mishap)
        )
        start = int(self.headers["Range"][6:-1]) if resumes else 0
        if start >= len(content):
            return self.send_error(416)
        stop = start + 1000 if mishap == "short part" else len(content)
        self.send_response(206 if resumes else 200)
        self.send_header("ETag", tag)
        self.send_header("Content-Length", stop - start)
        if resumes:
            total = "*" if mishap in ("no total", "short part") else len(content)
            self.send_header("Content-Range", f"bytes {start}-{stop - 1}/{total}")
        self.end_headers()
        is_cut = mishap in ("cut", "cut, no ranges")
        self.wfile.write(content[start : start + 1000 if is_cut else stop])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(download, "RETRY_PAUSES_S", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Archive) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.mishaps = [], {}
        rows = [
            (1600001, "IO", 1),
            (1600002, "J RINGS", 2),
            (1600003, "IO", 3),
            (2000000, "IO", 4, 2),
        ]
        server.files = {FRAME.replace("01_RAW", f"0{n}_RAW"): frame(n) for n in (1, 2, 3)}
        server.files[INDEX] = b"".join(index_row(*row) for row in rows)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(server, tmp_path):
    return lambda *encounter, **options: fetch_archive(
        *encounter, out=tmp_path, base_url=server.url, **options
    )


@pytest.mark.parametrize(
    ("options", "levels"),
    [
        ({}, []),
        ({"ids": ["16000.02"]}, [2]),
        ({"targets": ["Io"]}, [1, 3]),
        ({"targets": "j_rings"}, [2]),
        ({"since": "1979-02-20 02:00", "until": "1979-051T03:00"}, [2, 3]),
        ({"targets": ["io"], "until": "1979-02-20 02:00"}, [1]),
        ({"everything": True}, [1, 2, 3]),
    ],
)
def test_chosen_frames_arrive_where_a_run_finds_them(fetch, options, levels):
    folder = ArchiveFolder(fetch("Jupiter 1", **options).folder)
    assert len(folder) == len(levels)
    assert [read_picture(folder.find(f"C160000{n}"))[0, 0] for n in levels] == levels


def test_second_fetch_asks_for_nothing(fetch, server):
    fractions = []
    first = fetch(
        ids=["C1600001", "C1600003"], progress=lambda fraction, caption: fractions.append(fraction)
    )
    assert 0.5 in fractions and fractions[-1] == 1
    server.requests.clear()
    assert fetch("jupiter-1", targets=["io"]).cached == first.downloaded
    assert server.requests == []


@pytest.mark.parametrize(
    ("mishaps", "ranges"),
    [
        ([503, 429], [None, None, None]),
        (["cut", "cut"], [None, "bytes=1000-", "bytes=2000-"]),
        (["cut", "no ranges"], [None, "bytes=1000-"]),
        (["cut", 416], [None, "bytes=1000-", None]),
        (["cut"] * 6, [None, *(f"bytes={n}000-" for n in range(1, 7))]),
        (["cut", "no total"], [None, "bytes=1000-", "bytes=640800-"]),
        (["cut", "short part", "no total"], [None, "bytes=1000-", "bytes=2000-", "bytes=640800-"]),
    ],
)
def test_retries_go_on_from_where_they_stopped(fetch, server, mishaps, ranges):
    server.mishaps[FRAME] = list(mishaps)
    assert fetch(ids=["C1600001"]).downloaded[0].read_bytes() == frame(1)
    assert [span for path, span in server.requests if path == FRAME] == ranges


@pytest.mark.parametrize("level_afterwards", [1, 9])
def test_later_fetch_resumes_unless_the_file_has_changed(fetch, server, tmp_path, level_afterwards):
    server.mishaps[FRAME] = ["cut"] * 3 + [503] * 3
    assert "answered 503" in fetch(ids=["C1600001"]).unavailable["C1600001"]
    assert len(ArchiveFolder(tmp_path)) == 0
    server.files[FRAME] = frame(level_afterwards)
    assert fetch(ids=["C1600001"]).downloaded[0].read_bytes() == frame(level_afterwards)
    assert server.requests[-1] == (FRAME, "bytes=3000-")
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.parametrize("mishap", [500, "hang up", "cut, no ranges"])
def test_a_frame_that_always_fails_does_not_block_the_rest(fetch, server, mishap):
    server.mishaps[FRAME] = [mishap] * 99
    fetched = fetch("jupiter-1", everything=True)
    assert [path.name[:8] for path in fetched.downloaded] == ["C1600002", "C1600003"]
    assert list(fetched.unavailable) == ["C1600001"] and len(server.mishaps[FRAME]) >= 95


def test_a_server_that_fails_on_frame_after_frame_is_left_alone(fetch, server, monkeypatch):
    monkeypatch.setattr("ground.archive.fetch._SERVER_FAILURES_BEFORE_GIVING_UP", 2)
    server.mishaps = {path: [500] * 9 for path in server.files if path != INDEX}
    with pytest.raises(VoyagerError, match="answered 500"):
        fetch("jupiter-1", everything=True)
    assert not any("C1600003" in path for path, _ in server.requests)


def test_retry_after_is_honoured(fetch, server, monkeypatch):
    pauses = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=pauses.append, time=lambda: 0))
    server.mishaps[FRAME] = [(429, "3"), (503, "Thu, 01 Jan 1970 00:01:30 GMT")]
    with pytest.warns(VoyagerWarning, match="pause of 1 min 30 s"):
        assert fetch(ids=["C1600001"]).downloaded
    assert pauses == [3, 90]

    server.mishaps[FRAME.replace("01_RAW", "02_RAW")] = [(503, "soon"), (429, "86400")]
    with pytest.raises(VoyagerError, match="pause of 1 d\\. Repeat the command after that"):
        fetch("jupiter-1", everything=True)
    assert pauses == [3, 90, 0]


def test_an_index_that_is_shorter_than_its_label_says_is_not_kept(fetch, server, tmp_path):
    server.files[INDEX.replace("TAB", "LBL")] = b"PDS_VERSION_ID = PDS3\r\nROWS = 4\r\nEND"
    whole = server.files[INDEX]
    server.files[INDEX] = b"".join(whole.splitlines(keepends=True)[:3])
    with pytest.raises(VoyagerError, match="has 3 rows, and its label says 4"):
        fetch("jupiter-1")
    assert not list(tmp_path.rglob("*RAWIMAGES.TAB*"))
    server.files[INDEX] = whole
    assert fetch("jupiter-1").index.read_bytes() == whole


def test_one_bad_frame_does_not_stop_the_rest(fetch, server):
    server.files[FRAME] = b"<html>Please log in</html>"
    del server.files[FRAME.replace("01_RAW", "02_RAW")]
    fetched = fetch("jupiter-1", everything=True)
    assert [path.name for path in fetched.folder.glob("*.IMG*")] == ["C1600003_RAW.IMG"]
    assert "VICAR" in fetched.unavailable["C1600001"] and "404" in fetched.unavailable["C1600002"]


@pytest.mark.parametrize(
    "path", ["../../out.LBL", "/out.LBL", "DATA\\..\\out.LBL", "DATA/%2e%2e/out.LBL"]
)
def test_index_cannot_lead_out_of_the_archive(fetch, server, path):
    server.files[INDEX] = index_row(1600001, "IO", 1, path=path)
    assert "no path inside" in fetch(ids=["C1600001"]).unavailable["C1600001"]
    assert all("RAWIMAGES" in requested for requested, _ in server.requests)


def test_oversized_download_is_refused(fetch, monkeypatch):
    monkeypatch.setattr(download, "DOWNLOAD_LIMIT_BYTES", 100_000)
    assert "past the limit" in fetch(ids=["C1600001"]).unavailable["C1600001"]


def test_page_in_place_of_the_index_is_not_kept(fetch, server, tmp_path):
    server.files[INDEX] = b"<html>Please log in</html>"
    with pytest.raises(VoyagerError, match="cannot be used"):
        fetch("jupiter-1")
    assert not list(tmp_path.rglob("*RAWIMAGES*"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["jupter-1"], "Did you mean jupiter-1"),
        (["jupiter-1", "--target", "j ring"], "Did you mean j rings"),
        (["C1600059"], "does not list C1600059"),
        (["C1600001", "C2684338"], "one encounter"),
        (["jupiter-1", "--from", "1980-01-01"], "run from 1979-02-20"),
        (["jupiter-1", "--from", "1980-01-01", "--until", "1979-01-01"], "before it starts"),
        (["neptune"], "answered 404"),
    ],
)
def test_command_explains_bad_input(voyager, server, arguments, message):
    result = voyager("archive", "fetch", *arguments, "--base-url", server.url)
    assert result.returncode == 2 and message in result.stderr


def test_base_url_must_be_a_web_address(tmp_path):
    with pytest.raises(VoyagerError, match="not a web address"):
        fetch_archive("uranus", out=tmp_path / "out", base_url=tmp_path.as_uri())
    assert not (tmp_path / "out").exists()


def test_command_lists_then_fetches(voyager, server, tmp_path):
    command = ("archive", "fetch", "jupiter-1", "--target", "io", "--base-url", server.url)
    assert "2 to download (1.6 MB)" in voyager(*command, "--dry-run").stdout
    assert not list(tmp_path.rglob("*.IMG"))
    assert json.loads(voyager(*command, "--json").stdout)["chosen"] == ["C1600001", "C1600003"]
    assert "0 downloaded, 2 here already" in voyager(*command).stdout


def test_real_index_gives_the_archives_addresses(fetch, server, reference):
    for ending in ("TAB", "LBL"):
        content = reference(f"archive/RAWIMAGES.{ending}").read_bytes()
        server.files[f"/VGISS_7xxx/VGISS_7201/INDEX/RAWIMAGES.{ending}"] = content
    server.files["/VGISS_7xxx/VGISS_7201/DATA/C24476XX/C2447654_RAW.IMG"] = frame(5)
    fetched = fetch(ids=["C2447654"])
    assert (fetched.encounter, len(fetched.downloaded)) == ("uranus", 1)
    assert fetched.index.with_suffix(".LBL").exists()
