"""`voyager decode` on a Green Bank channel, beside GNU Radio, which also demodulates our signal.

The peer is the chain with which Daniel Estévez demodulated Voyager 1, as far as its symbols. It is
told the carrier and the subcarrier, and `decode` is told neither. `python -m benchmarks.radio 120`
uses a recording of that many seconds in place of 300, which take 1.8 GB of temporary disk.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import voyager_emulator
from benchmarks.peers import MissingPeerError
from benchmarks.receiver import picture_frames
from ground.recordings.signal_file import SignalFile
from scenarios.sky.times import utc_of
from telemetry.codes.convolutional import VOYAGER
from telemetry.formats import CRUISE_FORMATS
from telemetry.link import modulation
from telemetry.link.waveform import Burst, Waveform

_SAMPLE_RATE_HZ = 187.5e6 / 64
_CARRIER_HZ, _DRIFT_HZ_S, _STRETCH, _CARRIER_DBHZ = -379_150.0, -0.4, 1 - 117.9e-6, 23.9
"""These are as in the real pass of 2020."""
_SYSTEM_PYTHON = "/usr/bin/python3"
# A child's ru_maxrss starts from its parent's, so the command reads its own peak.
_VOYAGER = """
import atexit, pathlib, runpy
status = pathlib.Path("/proc/self/status")
atexit.register(lambda: print("VmHWM:" + status.read_text().split("VmHWM:")[1]))
runpy.run_module("voyager_emulator", run_name="__main__")
"""
_CHAIN = """
import math, sys
from gnuradio import analog, blocks, digital, filter, gr
source, sink, rate, carrier, stretch = *sys.argv[1:3], *map(float, sys.argv[3:])
first = max(round(rate / 83705), 1)
middle = rate / first
second = round(middle / 1674)
sps, low_pass = middle / second / 320 / stretch, filter.firdes.low_pass
pulse = filter.firdes.root_raised_cosine(32, 32, 1 / sps, 1, int(11 * 32 * sps))
graph = gr.top_block()
graph.connect(
    blocks.file_source(gr.sizeof_char, source),
    blocks.interleaved_char_to_complex(False, 1),
    blocks.conjugate_cc(),
    filter.freq_xlating_fir_filter_ccf(first, low_pass(1, rate, 35e3, 5e3), -carrier, rate),
    analog.agc_cc(1e-4, 1, 0.1),
    analog.pll_carriertracking_cc(2 * math.pi * 2.5 / middle, math.pi, -math.pi),
    blocks.complex_to_imag(),
    filter.freq_xlating_fir_filter_fcf(second, low_pass(1, middle, 350, 100), 22500 * stretch, middle),
    analog.agc_cc(1e-2, 1, 10),
    digital.symbol_sync_cc(
        digital.TED_SIGNAL_TIMES_SLOPE_ML, sps, 0.001, 1, 0.5, 1e-3, 1,
        digital.constellation_bpsk().base(), digital.IR_PFB_MF, 32, pulse,
    ),
    digital.costas_loop_cc(0.001, 2, False),
    blocks.file_sink(gr.sizeof_gr_complex, sink),
)
graph.run()
"""


def run(*command: object) -> tuple[float, str]:
    """Return a command's processor time in seconds, and what it printed."""
    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return usage.ru_utime + usage.ru_stime, output.read()


def voyager(*arguments: object) -> tuple[float, float, str]:
    """Return the command's processor time, its peak memory in MB, and what it printed."""
    seconds, printed = run(sys.executable, "-c", _VOYAGER, *arguments)
    printed, _, peak_kb = printed.rpartition("VmHWM:")
    return seconds, int(peak_kb.split()[0]) / 1e3, printed


def write_channel(path: Path, duration_s: float) -> float:
    """Write the recording, and return the Es/N0 that the harmonics in its band hold."""
    frames = picture_frames(CRUISE_FORMATS["rs"])[: 2 + int(duration_s / 48)]
    symbols = np.unpackbits(VOYAGER.encode_bytes(frames.ravel())[0])[-2000 + 15_360 :]
    esn0_db = _CARRIER_DBHZ - modulation.carrier_to_data_db(160) - 10 * np.log10(320)
    count, levels_db = int(320 * duration_s), np.array([esn0_db])
    burst = Burst(symbols[:count], 320, 160, levels_db, _CARRIER_HZ, _DRIFT_HZ_S, _STRETCH)
    with SignalFile(path).open(_SAMPLE_RATE_HZ, "a benchmark") as writer:
        writer.tune(8419.921875e6, utc_of(1_594_937_636))
        for samples in Waveform(_SAMPLE_RATE_HZ, 1).burst(burst):
            writer.write(samples)
    edges_hz = (side * _SAMPLE_RATE_HZ / 2 - _CARRIER_HZ for side in (-1, 1))
    return float(esn0_db + modulation.share_db(modulation.harmonics_between(*edges_hz, 22_500)))


def gnu_radio(
    meta: Path, carrier_hz: float, stretch: float
) -> tuple[float, voyager_emulator.Decoding]:
    """Return the processor time that the chain takes, and the decoding of its symbols."""
    rate_hz = json.loads(meta.read_text())["global"]["core:sample_rate"]
    data, symbols = meta.with_suffix(".sigmf-data"), meta.with_suffix(".c64")
    seconds, _ = run(_SYSTEM_PYTHON, "-c", _CHAIN, data, symbols, rate_hz, carrier_hz, stretch)
    return seconds, voyager_emulator.decode(symbols, meta.parent / "peer")


def check_our_signal(folder: Path) -> None:
    meta = folder / "sent.sigmf-meta"
    sent = voyager_emulator.send_text("Hello", ebn0_db=7, save_signal=meta, sample_rate_hz=83_705)
    ours = voyager_emulator.decode(meta, folder / "ours")
    assert ours.signal and ours.signal.subcarrier_hz
    _, theirs = gnu_radio(meta, ours.signal.offset_hz, ours.signal.subcarrier_hz / 22_500)
    print(f"send --save-signal: {sent.summary['frames']['sent']} frames sent")
    for name, result in (("decode", ours), ("GNU Radio", theirs)):
        print(f"  {name:10} {result.frames.verified} verified, Es/N0 {result.esn0_db} dB")


def time_a_channel(folder: Path, duration_s: float) -> None:
    meta = folder / "channel.sigmf-meta"
    theory_db = write_channel(meta, duration_s)
    ours_s, ours_mb, printed = voyager("decode", meta, "--json", "--out", folder / "ours")
    ours = json.loads(printed)
    theirs_s, theirs = gnu_radio(meta, _CARRIER_HZ, _STRETCH)
    print(f"A Green Bank channel of {duration_s:g} s, with Es/N0 {theory_db:.2f} dB in its band")
    print(
        f"  decode     {ours['frames']['verified']} verified, Es/N0 {ours['esn0_db']} dB, {ours_s:.1f} s"
    )
    print(
        f"  GNU Radio  {theirs.frames.verified} verified, Es/N0 {theirs.esn0_db} dB, {theirs_s:.1f} s"
    )
    print(f"  decode is {theirs_s / ours_s:.1f} times as fast, with start-up, search and report")
    data = meta.with_suffix(".sigmf-data")
    os.truncate(data, data.stat().st_size // 16 * 4)
    _, short_mb, _ = voyager("decode", meta, "--out", folder / "ours")
    print(f"  peak memory {ours_mb:.0f} MB, and {short_mb:.0f} MB for a quarter of the file")


def time_giving_up(folder: Path) -> None:
    path, random = folder / "unknown.dat", np.random.default_rng(0)
    with path.open("wb") as file:
        for _ in range(200):
            file.write(random.normal(0, 20, 1_000_000).astype(np.int8).tobytes())
    for flags in ([], ["--sample-rate", _SAMPLE_RATE_HZ]):
        seconds, _, _ = voyager("decode", path, *flags, "--out", folder / "ours")
        print(
            f"200 MB of unknown form, {'with' if flags else 'without'} a rate: given up in {seconds:.1f} s"
        )


def main(duration_s: float = 300) -> None:
    check = [_SYSTEM_PYTHON, "-c", "import gnuradio"]
    if not Path(_SYSTEM_PYTHON).exists() or subprocess.run(check, capture_output=True).returncode:
        raise MissingPeerError(
            "GNU Radio is not installed. On Debian: apt install --no-install-recommends gnuradio"
        )
    print("Times are processor times, of all threads together.")
    with tempfile.TemporaryDirectory() as name:
        check_our_signal(Path(name))
        time_a_channel(Path(name), duration_s)
        time_giving_up(Path(name))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
