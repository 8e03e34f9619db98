import json
import shutil
import struct
import wave
from datetime import UTC, datetime

import numpy as np
import pytest

from ground.recordings.wav import wav_header
from voyager_emulator import decode, link_budget, run, send_text

FAST = {"rate_bps": 7200, "ebn0_db": 6}


@pytest.fixture
def quick(monkeypatch, tmp_path):
    """Leave out the reports, which take most of the time."""
    monkeypatch.setattr("voyager_emulator.api.decode.recording_page", lambda *_: "")
    monkeypatch.setattr("voyager_emulator.api.run.mission_page", lambda *_: "")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.wav", "a.raw"])
def test_the_signal_has_the_size_it_said_and_decodes(quick, voyager, tmp_path, name):
    sent = voyager(
        "send", "--text", "Hi", "--rate", 7200, "--ebn0", 6, "--save-signal", name, "--json"
    )
    said_mb = float(sent.stderr.split(" will take ")[1].split(" MB")[0])
    size = sum(path.stat().st_size for path in tmp_path.glob("a.*"))
    assert size / 1e6 == pytest.approx(said_mb, rel=0.01, abs=2.1 * name.endswith("raw"))
    result = decode(name)
    assert (result.texts, result.rate_bps) == (("Hi",), 7200)
    assert result.frames.verified == json.loads(sent.stdout)["frames"]["sent"]

    signal = result.signal
    link = link_budget(2, signal.first_seen_utc, antenna="34m")
    assert signal.frequency_hz == pytest.approx(link.frequency_hz, abs=3)
    assert signal.drift_hz_s == pytest.approx(link.drift_hz_s, abs=0.03)


def test_the_noise_is_the_runs_less_the_sidebands_that_are_out_of_band(quick):
    send_text("Hi", rate_bps=1200, ebn0_db=6, save_signal="a.sigmf-meta", sample_rate_hz=96_000)
    assert decode("a.sigmf-meta").esn0_db == pytest.approx(6 - 3.01 - 0.91, abs=0.4)


def test_the_modulation_is_that_of_the_real_craft(quick):
    """It is measured here with numpy alone: the carrier, and the data's first and third harmonics."""
    send_text("Hi", ebn0_db=50, save_signal="a.sigmf-meta", rate_bps=160, sample_rate_hz=170_000)
    samples = np.fromfile("a.sigmf-data", "i1", 1 << 21, offset=1 << 20).astype("f4").view("c8")
    powers = np.abs(np.fft.fft(samples * np.hanning(len(samples)))) ** 2
    hz = np.fft.fftfreq(len(samples), 1 / 170_000) - 12_500
    carrier, first, third = (powers[abs(abs(hz) - n * 22_500) < 3500].sum() for n in (0, 1, 3))
    assert 10 * np.log10([first / carrier, third / first]) == pytest.approx(
        [4.77 - 0.91, -9.54], abs=0.2
    )


def test_the_sigmf_library_reads_our_file(quick):
    sigmf = pytest.importorskip("sigmf")
    send_text("Hi", **FAST, save_signal="a.sigmf-meta", sample_rate_hz="96 kHz")
    theirs = sigmf.sigmffile.fromfile("a.sigmf-meta")
    theirs.validate()
    assert decode(theirs.read_samples(), sample_rate_hz=theirs.sample_rate).texts == ("Hi",)


def test_the_wave_module_reads_our_file(quick):
    send_text("Hi", **FAST, save_signal="a.wav")
    with wave.open("a.wav") as file:
        pairs = np.frombuffer(file.readframes(file.getnframes()), "<i2").reshape(-1, 2)
        assert decode(pairs, sample_rate_hz=file.getframerate()).texts == ("Hi",)


def test_past_4_gib_a_wav_is_rf64_with_a_header_of_the_same_length():
    small, large = (wav_header(192_000, n, 8.4e9, datetime.now(UTC), "us") for n in (10, 1 << 31))
    assert (len(small), large[:4], large[12:16]) == (len(large), b"RF64", b"ds64")
    assert struct.unpack_from("<3Q", large, 20) == ((1 << 33) + len(large) - 8, 1 << 33, 1 << 31)


def test_baseband_reads_our_guppi_file(quick):
    guppi = pytest.importorskip("baseband.guppi")
    send_text("Hi", **FAST, save_signal="a.raw", sample_rate_hz=96_000)
    with guppi.open("a.raw", "rs") as file:
        assert file.sample_rate.to_value("Hz") == pytest.approx(96_000)
        assert file.start_time.isot.startswith("2017-06-01T15:46")
        assert decode(file.read()[:, 0, 0], sample_rate_hz=96_000).texts == ("Hi",)


SCENARIO = """
format = 1
craft = 1
start = 2020-07-16T02:00:00Z
[link]
stations = ["goldstone", "canberra", "madrid"]
rate = 7200
ebn0 = 8
[[at]]
time = "0s"
do = "send-text"
text = "One"
[[at]]
time = "100d"
do = "send-text"
text = "Two"
[[at]]
time = "101d"
do = "set-rate"
rate = 21600
[[at]]
time = "102d"
do = "send-text"
text = "Three"
"""


def test_a_run_over_months_with_two_subcarriers(quick, tmp_path):
    (tmp_path / "months.toml").write_text(SCENARIO)
    result = run("months.toml", save_signal="a.sigmf-meta", sample_rate_hz=900_000)
    assert result.summary == run("months.toml").summary
    decoded = decode("a.sigmf-meta")
    assert decoded.texts == ("One", "Two", "Three")
    assert decoded.frames.verified >= result.summary["frames"]["decoded"] - 1
    captures = json.loads((tmp_path / "a.sigmf-meta").read_text())["captures"]
    assert [each["core:datetime"][:7] for each in (captures[0], captures[-1])] == [
        "2020-07",
        "2020-10",
    ]
    for each in (captures[0], captures[-1]):
        # The turning of the Earth adds up to 11 kHz.
        centre = link_budget(1, each["core:datetime"], antenna="34m").frequency_hz - 12_500
        assert each["core:frequency"] == pytest.approx(centre, abs=12e3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--save-signal a.wav --sample-rate 44100", "--sample-rate of 45640 or more"),
        ("--save-signal a.wav --rate 14400 --sample-rate 192k", "subcarrier of 360 kHz"),
        ("--save-signal a.wav --sample-rate 96000.5", "whole number"),
        ("--save-signal a.wav --sample-rate fast", "not a number"),
        ("--save-signal a.iq", ".sigmf-meta, .wav"),
        ("--save-signal mine.wav", "is not a signal that we saved"),
        ("--save-signal mine.sigmf-meta", "mine.sigmf-data exists"),
        ("--save-signal mine.wav/a.wav", "Cannot write"),
        ("--sample-rate 96k", "Add --save-signal"),
        ("--save-signal a.raw", "and its disk has 500 MB free"),
    ],
)
def test_what_cannot_be_saved_is_refused_before_anything_is_written(
    quick, voyager, tmp_path, monkeypatch, flags, message
):
    usage = shutil.disk_usage(tmp_path)._replace(free=500_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    for name in ("mine.wav", "mine.sigmf-data"):
        (tmp_path / name).write_text("precious")
    result = voyager("send", "--text", "Hi", *flags.split())
    assert result.returncode == 2 and message in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "mine.wav": "precious",
        "mine.sigmf-data": "precious",
    }


@pytest.mark.parametrize("name", ["a.sigmf-data", "a.wav", "a.raw"])
def test_our_own_file_is_replaced_and_the_seed_decides_its_bytes(quick, tmp_path, name):
    def save(seed):
        send_text("Hi", **FAST, seed=seed, save_signal=name, sample_rate_hz=80_000)
        return (tmp_path / name).read_bytes()

    assert save(1) == save(1) != save(2)
