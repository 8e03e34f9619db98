import csv
import io
import json
import re

import numpy as np
import pytest

from ground.recordings import stores
from telemetry.errors import VoyagerError, VoyagerWarning
from tests.ground.frame_builder import baseband, modulate, random_frames
from tests.ground.radio_builder import (
    noise,
    radio,
    tone,
    whole_numbers,
    write_guppi,
    write_sigmf,
    write_wav,
)
from voyager_emulator.api.decode import decode

FRAMES = random_frames(["rs"] * 3)
LEAD = np.random.default_rng(0).integers(0, 2, 600) * 2.0 - 1
FAST = {"symbol_rate": 2400, "cn0": 30, "index": 70}
"""A frame takes 6.4 s."""


def symbols_of(frames):
    return np.concatenate([LEAD, modulate(frames), LEAD[:100]])


def frames_in(folder):
    return [bytes(row[:956]) for row in np.fromfile(folder / "frames.bin", "u1").reshape(-1, 960)]


def cut(frames):
    return [bytes(frame[:956]) for frame in frames]


@pytest.fixture
def quick(monkeypatch, tmp_path):
    """Decode without drawing the report."""
    monkeypatch.setattr("voyager_emulator.api.decode.recording_page", lambda *_: "")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def one_frame():
    return radio(symbols_of(FRAMES[:1]), **FAST)


@pytest.fixture(scope="module")
def real_frames(reference):
    return np.fromfile(reference("signal/frames_0011.bin"), np.uint8).reshape(5, 960)


@pytest.fixture(scope="module")
def real_pass(reference, real_frames):
    """The real frames at 23 dB-Hz, with the real phase noise, a spur of 40 dB-Hz and a DC offset."""
    jitter = np.angle(np.fromfile(reference("signal/carrier_0011.c64"), "c8")[100:])
    return radio(
        symbols_of(list(map(bytes, real_frames))),
        sample_rate=96_000,
        offset=-21_300,
        phase=lambda t: np.interp(t, np.arange(len(jitter)) / 10, jitter),
        extra=lambda t: tone(11_000, 40, 96_000)(t) + 0.1,
    )


@pytest.mark.parametrize("form", ["sigmf", "wav", "guppi"])
def test_the_real_frames_come_back_with_no_flag(
    quick, voyager, tmp_path, real_frames, real_pass, form
):
    if form == "sigmf":
        path = write_sigmf(tmp_path / "pass.sigmf-meta", real_pass, 96_000)
    elif form == "wav":
        path = write_wav(tmp_path / "pass.wav", real_pass, 96_000)
    else:
        channels = np.stack([np.resize(noise(1 << 22), len(real_pass)), real_pass])[..., None]
        path = write_guppi(tmp_path / "pass", channels, 96_000, files=2)
    run = voyager("decode", path, "--json")
    summary = json.loads(run.stdout)
    assert (run.returncode, frames_in(tmp_path / "out/decode")) == (0, cut(real_frames))
    signal = summary["signal"]
    assert (summary["rate_bps"], summary["engineering_frames"]) == (160, 5)
    assert signal["offset_hz"] == pytest.approx(-21_300, abs=1)
    assert signal["drift_hz_s"] == pytest.approx(-0.4, abs=0.01)
    assert signal["subcarrier_hz"] == pytest.approx(22_497.345, abs=0.02)
    assert signal["carrier_cn0_dbhz"] == pytest.approx(23, abs=0.4)
    assert signal["data_cn0_dbhz"] == pytest.approx(23 + 4.77 - 0.67, abs=0.4)
    centre_hz = {"sigmf": 8419.5e6, "wav": None, "guppi": 8419.5e6 - 48_000}[form]
    assert signal["frequency_hz"] == (centre_hz and pytest.approx(centre_hz - 21_300, abs=1))
    assert form == "wav" or signal["first_seen_utc"].startswith("2020-07-16T22:13:56")


def test_the_report_shows_the_track_the_spectrum_and_both_levels(voyager, tmp_path, one_frame):
    run = voyager("decode", write_sigmf(tmp_path / "pass.sigmf-meta", one_frame))
    assert "Carrier: 8,419.503100 MHz" in run.stdout and "at 1200 bit/s" in run.stdout
    page = (tmp_path / "out/decode/report.html").read_text(encoding="utf-8")
    assert "frequency and the signal&#39;s strength" in page and "spectrum of the recording" in page
    levels = re.findall(r"<dt>(\w+) C/N0</dt><dd>([\d.]+) dB-Hz", page)
    assert {name: float(value) for name, value in levels} == pytest.approx(
        {"Carrier": 30, "Data": 30 + 8.78 - 0.91}, abs=0.5
    )
    assert "Engineering data" not in page


@pytest.mark.parametrize(
    ("name", "dtype", "offset"),
    [
        ("a.ci8", "i1", 0),
        ("a.s8", "i1", 0),
        ("a.cu8", "u1", 0x80),
        ("a.bin", "u1", 0x80),
        ("a.bin", "<i2", 0),
    ],
)
def test_bare_samples_need_only_their_rate(quick, tmp_path, one_frame, name, dtype, offset):
    numbers = whole_numbers(one_frame, dtype.replace("u", "i"), 25 if dtype != "<i2" else 2000)
    (numbers.view(dtype) ^ offset).tofile(name)
    assert frames_in(decode(name, sample_rate_hz="64k").out) == cut(FRAMES[:1])


def test_an_array_is_decoded_at_any_scale(quick, one_frame):
    result = decode(one_frame.astype(complex) * 1e-9, sample_rate_hz=np.float32(64_000))
    assert (frames_in(result.out), result.recording) == (cut(FRAMES[:1]), "the array")


@pytest.mark.parametrize("bits", [2, 4, 8])
def test_guppi_with_many_channels_and_two_polarisations(quick, tmp_path, one_frame, bits):
    voltages = noise(len(one_frame) * 8).reshape(4, -1, 2)
    # Either polarisation alone is too weak to decode.
    clean = radio(symbols_of(FRAMES[:1]), **FAST | {"cn0": 87}) * 1e-3
    voltages[2] += clean[:, None] * np.array([0.75, 0.75j], "c8")
    path = write_guppi(
        tmp_path / "scan", voltages, bits=bits, mirrored=bits != 4, overlap=512, files=3
    )
    result = decode(path)
    assert (frames_in(result.out), result.signal.channel) == (cut(FRAMES[:1]), 2)
    assert result.signal.offset_hz == pytest.approx(3100, abs=1)
    assert result.signal.frequency_hz == pytest.approx(
        8419.5e6 + (32_000 if bits == 4 else -32_000) + 3100, abs=1
    )


def test_after_the_search_only_one_channel_is_read(quick, tmp_path, monkeypatch):
    signal = radio(symbols_of(FRAMES), **FAST)
    voltages = np.tile(noise(len(signal) * 2).reshape(1, -1, 2), (16, 1, 1))
    voltages[13, :, 1] = signal
    path, read, sizes = write_guppi(tmp_path / "scan", voltages), stores.FileStore.read, []
    monkeypatch.setattr(stores.FileStore, "read", lambda *a: sizes.append(a[2]) or read(*a))
    assert frames_in(decode(path, channel=13).out) == cut(FRAMES)
    assert sum(sizes) < 5 / 16 * path.stat().st_size
    assert frames_in(decode(path, channel=2, carrier_hz="8419.3 MHz").out) == cut(FRAMES)
    with pytest.raises(VoyagerError, match="channels 0 to 15"):
        decode(path, channel=16)


def test_it_goes_back_for_the_start_even_in_a_pipe(quick):
    # The window in which the signal begins holds too little of it.
    samples = np.concatenate([noise(64_000 * 47), radio(symbols_of(FRAMES[:1]), cn0=21)])
    stream = io.BytesIO(whole_numbers(samples, "i1", 25).tobytes())
    result = decode(stream, format="cs8", sample_rate_hz=64_000)
    assert frames_in(result.out) == cut(FRAMES[:1])
    assert result.signal.first_seen_s == pytest.approx(47, abs=1)


def test_a_fade_of_two_seconds_costs_no_frame(quick):
    samples = radio(symbols_of(FRAMES[:1]), gain=lambda t: abs(t - 20) > 1)
    assert frames_in(decode(samples, sample_rate_hz=64_000).out) == cut(FRAMES[:1])


@pytest.mark.parametrize(
    "trouble",
    [
        {"gain": lambda t: abs(t - 10) > 2.5},
        {"phase": lambda t: 2 * np.pi * 4000 * (t - 10).clip(0)},
    ],
    ids=["a long fade", "a retuning"],
)
def test_only_the_frame_that_trouble_touches_is_lost(quick, trouble):
    samples = radio(symbols_of(FRAMES), **FAST, **trouble)
    assert frames_in(decode(samples, sample_rate_hz=64_000).out) == cut(FRAMES[::2])


def test_dropped_samples_cost_one_frame(quick):
    samples = np.delete(radio(symbols_of(FRAMES), **FAST), slice(640_000, 641_234))
    assert frames_in(decode(samples, sample_rate_hz=64_000).out) == cut(FRAMES[::2])


@pytest.mark.parametrize("rates", [(2400, 9600), (9600, 2400), (4800, 2400)])
def test_a_change_of_rate_loses_no_frame(quick, rates):
    # The symbols of the slower rate are written as several of the faster.
    fast = max(rates)
    parts = [symbols_of(FRAMES[:2])[:-100], symbols_of(FRAMES[2:])[600:]]
    symbols = np.concatenate(
        [np.repeat(part, fast // rate) for part, rate in zip(parts, rates, strict=True)]
    )
    samples = radio(symbols, symbol_rate=fast, cn0=36, index=70)
    assert frames_in(decode(samples, sample_rate_hz=64_000).out) == cut(FRAMES)


def test_a_signal_without_the_convolutional_code(quick):
    symbols = np.concatenate([LEAD, modulate(FRAMES, convolutional=False), LEAD])
    result = decode(radio(symbols, **FAST | {"cn0": 33}), sample_rate_hz=64_000)
    assert (frames_in(result.out), result.convolutional, result.rate_bps) == (
        cut(FRAMES),
        False,
        2400,
    )


def test_wide_baseband_with_a_dc_offset_decodes_as_before(quick):
    samples = baseband(modulate(FRAMES[:1]), 20, 20, lead=100) + 3
    result = decode(samples, sample_rate_hz=96_000, rate_bps=2400)
    assert (frames_in(result.out), result.signal) == (cut(FRAMES[:1]), None)
    assert "baseband" in result.read_as


RANDOM = np.tile(LEAD, 10) * np.repeat(LEAD[:60], 100)
NO_FRAMES = {
    "noise": ({"cn0": -50}, "No carrier was found", None),
    "noise and DC": ({"cn0": -50, "extra": lambda t: 0.2}, "No carrier was found", None),
    "a bare carrier": ({"index": 0}, "it has no sidebands", -3.4),
    "a faint carrier": ({"cn0": 10, "extra": tone(-9000, 20)}, "dB too weak", 9.5),
    "weak data": ({"cn0": 17}, "symbols are there, but the data is", 2.6),
    "other data": ({}, "holds no whole frame", -3.4),
    "a narrow band": ({"sample_rate": 32_000, "index": 0}, "too narrow", -4.4),
}


@pytest.mark.parametrize("name", NO_FRAMES)
def test_without_frames_it_says_what_it_saw(voyager, tmp_path, name):
    options, words, missing_db = NO_FRAMES[name]
    path = write_wav(
        tmp_path / "a.wav", radio(RANDOM, **options), options.get("sample_rate", 64_000)
    )
    run = voyager("decode", path, "--json")
    summary = json.loads(run.stdout)
    assert (run.returncode, set(summary["frames"].values())) == (1, {0})
    assert words in run.stderr
    assert words in (tmp_path / "out/decode/report.html").read_text(encoding="utf-8")
    if missing_db is None:
        assert summary["signal"] is None
    else:
        assert summary["signal"]["missing_db"] == pytest.approx(missing_db, abs=0.8)
        assert summary["signal"]["offset_hz"] == pytest.approx(3100, abs=2)


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(500_000, "c8"),
        np.ones(500_000, "c8"),
        np.full(500_000, np.nan, "c8"),
        noise(100),
        noise(9000),
    ],
    ids=len,
)
@pytest.mark.filterwarnings("error")
def test_empty_signals_give_no_frame(quick, samples):
    assert not decode(samples, sample_rate_hz=96_000).usable


@pytest.mark.parametrize("rate", [None, 2.4e6])
def test_a_file_of_unknown_form_is_given_up_on_early(quick, rate):
    class Endless:
        taken, random = 0, np.random.default_rng(0)

        def read(self, count):
            self.taken += count
            assert self.taken < 200e6
            return self.random.bytes(count)

    with pytest.raises(VoyagerError, match="--format"):
        decode(Endless(), sample_rate_hz=rate)


def test_a_guppi_file_that_is_cut_short_gives_what_it_has(quick, tmp_path):
    signal = radio(symbols_of(FRAMES[:2]), **FAST)
    path = write_guppi(tmp_path / "scan", np.stack([signal, signal], axis=1)[None])
    path.write_bytes(path.read_bytes()[:2_500_000])
    with pytest.warns(VoyagerWarning, match="cut short"):
        assert frames_in(decode(path).out) == cut(FRAMES[:1])


def test_the_real_engineering_frame_by_position_and_deck_entry(
    voyager, tmp_path, reference, real_frames
):
    run = voyager("decode", reference("signal/symbols_0011.f32"), "--out", "out")
    assert "names are not known" in run.stdout
    with (tmp_path / "out/engineering.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["clock", "position", "deck_entry", "value"]
    table = {(row["clock"], int(row["position"])): row for row in rows}
    assert len(table) == len(rows) == 300
    for step, frame in enumerate(real_frames, 18):
        for position in range(100, 160):
            minor, place = divmod(position - 100, 12)
            assert int(table[f"28342:{step}", position]["value"]) == frame[8 + 164 * minor + place]
    entries = {
        position: row["deck_entry"]
        for (clock, position), row in table.items()
        if clock == "28342:22" and row["deck_entry"]
    }
    assert entries == {116: "22", 120: "7", 125: "2", 130: "22", 146: "22", 150: "7", 155: "2"}
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (
        "What each position measures is not known" in page
        and "engineering frame&#39;s positions" in page
    )


def test_frames_of_ours_are_not_taken_for_real_ones(quick, tmp_path, real_frames):
    from telemetry.codes import reed_solomon

    spoilt = np.frombuffer(FRAMES[0], np.uint8).copy()
    spoilt[38] ^= 1  # The label's CRC, as a damaged program might get it wrong.
    spoilt[:956] = reed_solomon.VOYAGER.encode_frames(spoilt[:828])
    ours = [*random_frames(["rs", "golay", "none"]), bytes(spoilt)]
    assert decode(modulate([*ours, bytes(real_frames[0]), *ours])).engineering_frames == 1
    result = decode(modulate(ours))
    assert (result.frames.verified, result.engineering_frames) == (4, 0)
    assert not (result.out / "engineering.csv").exists()
