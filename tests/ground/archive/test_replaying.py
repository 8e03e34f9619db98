"""The line that `voyager archive fetch` prints is run. The server is our own, on 127.0.0.1."""

import csv
import functools
import gzip
import shlex
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from scenarios.encounters.loading import load_plan
from telemetry.errors import VoyagerWarning

FRAME = b"LBLSIZE=800 RECSIZE=800 NL=800 NS=800".ljust(800) + bytes([90]) * 640_000
PLANETS = {"jupiter": 5, "saturn": 6}


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    (root := tmp_path / "mirror").mkdir()
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=root)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield root, f"http://127.0.0.1:{server.server_port}/holdings/volumes"
        server.shutdown()


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def publish(reference, root, planet, hour):
    """Both craft's rows under the real label, and the frames of the rows that begin with `hour`."""
    digit, lines, rows = PLANETS[planet], [], []
    volumes = root / f"holdings/volumes/VGISS_{digit}xxx"
    for craft in (1, 2):
        with gzip.open(reference(f"logs/vg{craft}_{planet}.csv.gz"), "rt") as file:
            for row in csv.DictReader(file):
                name, volume = row["frame"], f"VGISS_{digit}{craft}01"
                path = f"DATA/{name[:6]}XX/{name}_RAW"
                camera = {"NA": "NARROW ANGLE CAMERA", "WA": "WIDE ANGLE CAMERA"}.get(
                    row["camera"], ""
                )
                lines.append(
                    f'"{volume}","{path}.LBL","{name}_RAW.IMG","RAW","VOYAGER {craft}","ENCOUNTER",'
                    f'"{row["target"]}","X",{row["fds"]},"{row["utc"]}","UNK","{camera}","1:1",'
                    f'"NAONLY","LOW","1:1","{row["filter"]}",1,0.1200,"","11111111","NONE"\r\n'
                )
                if row["utc"].startswith(hour):
                    rows.append(row)
                    put(volumes / volume / f"{path}.IMG", FRAME)
    for craft in (1, 2):
        index = volumes / f"VGISS_{digit}{craft}01/INDEX/RAWIMAGES"
        put(index.with_suffix(".TAB"), "".join(lines).encode())
        put(index.with_suffix(".LBL"), reference(f"labels/RAWIMAGES_{digit}.LBL").read_bytes())
    return rows


def fetch_and_replay(voyager, *arguments, status=0):
    fetched = voyager("archive", "fetch", *arguments, "--out", "my archive")
    assert fetched.returncode == status, fetched.stderr
    [line] = [line for line in fetched.stdout.splitlines() if line.startswith("Replay: voyager ")]
    replayed = voyager(*shlex.split(line)[2:], "--out", "replay")
    assert replayed.returncode == 0, replayed.stderr
    with Path("replay/pictures.csv").open() as file:
        return {row["id"]: row["scene"] for row in csv.DictReader(file)}, replayed.stderr


@pytest.mark.parametrize(
    ("encounter", "hour", "other"),
    [("jupiter-1", "1979-03-08T13", "Voyager 2"), ("saturn-2", "1981-08-20T03", "Voyager 1")],
)
def test_a_window_of_an_index_of_both_craft_is_replayed(
    reference, mirror, voyager, encounter, hour, other
):
    root, url = mirror
    rows = publish(reference, root, encounter[:-2], hour)
    window = "--from", f"{hour}:00", "--until", f"{hour}:40"
    wanted = {row["frame"]: "archive" for row in rows if row["utc"] <= f"{hour}:40:00"}
    taken, said = fetch_and_replay(voyager, encounter, *window, "--base-url", url)
    assert taken == wanted and len(wanted) > 1
    assert len([line for line in said.splitlines() if f"row(s) of {other}" in line]) == 1
    report = Path("replay/report.html").read_text("utf-8")
    assert report.count("<b>Our prediction</b>") == min(len(wanted), 12) > 0


def test_scattered_frames_are_replayed_with_their_kernels_and_no_others(reference, mirror, voyager):
    root, url = mirror
    publish(reference, root, "jupiter", "1979-03-05T22")
    for path in reference("pointing").iterdir():
        put(root / "voyager/ck" / path.name, path.read_bytes())
    ids = "C1640226", "C1640236", "C1648109"  # The server lacks the last.
    taken, _ = fetch_and_replay(voyager, *ids, "--pointing", "--base-url", url, status=2)
    assert taken == {"C1640226": "archive", "C1640236": "archive"}
    with Path("replay/geometry.csv").open() as file:
        facts = [(row["pointing"], row["exposure_s"]) for row in csv.DictReader(file)]
    assert facts == [("kernel", "0.12")] * 2


def test_a_server_without_the_kernel_names_it(mirror, voyager):
    root, url = mirror
    index = root / "holdings/volumes/VGISS_6xxx/VGISS_6101/INDEX/RAWIMAGES.TAB"
    put(index, b"id,utc\nC3438954,1980-10-25T12:28:34\n")
    fetched = voyager("archive", "fetch", "saturn-1", "--pointing", "--base-url", url)
    assert fetched.returncode == 2
    assert "put vg1_sat_version1_type1_iss_sedr.bc in" in fetched.stderr


def test_rows_of_another_encounter_or_with_the_other_craft_s_clock_are_left_out(tmp_path):
    (log := tmp_path / "log.csv").write_text(
        "id,utc\nC1640236,1979-03-05T22:38:19\nC2069302,1979-07-11T01:19:58\n"
        "C3438954,1980-10-25T12:28:34\n"
    )
    with pytest.warns(VoyagerWarning, match=r"left out 2 row\(s\)") as caught:
        plan = load_plan("jupiter-1", log=log, full=True)
    assert len(caught) == len(plan.shots) == 1
