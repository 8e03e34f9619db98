"""Voyager's radio signal and the files that hold it, made without any of the product's code."""

import json
import wave

import numpy as np

STRETCH = 1 - 118e-6
"""The Doppler shift of the subcarrier and the symbols in the real pass of 2020."""


def radio(
    symbols,
    sample_rate=64_000,
    cn0=23.0,
    offset=3_100.0,
    drift=-0.4,
    symbol_rate=320,
    subcarrier=22_500,
    index=60,
    phase=lambda t: 0,
    gain=lambda t: 1,
    extra=lambda t: 0,
    seed=0,
):
    """exp(j (2π f t + m d c)) in noise of unit power, with a carrier of `cn0` dB-Hz."""
    rng, m, parts = np.random.default_rng(seed), np.radians(index), []
    count = int(len(symbols) / symbol_rate / STRETCH * sample_rate)
    amplitude = np.sqrt(10 ** (cn0 / 10) / sample_rate) / np.cos(m)
    for first in range(0, count, 1 << 17):
        t = np.arange(first, min(first + (1 << 17), count)) / sample_rate
        d = symbols[(t * symbol_rate * STRETCH).astype(int)]
        c = 1 - 2 * ((2 * subcarrier * STRETCH * t + 0.3).astype(int) & 1)
        cycles = (offset + drift * t / 2) * t
        angle = (2 * np.pi * (cycles - np.floor(cycles)) + m * d * c + phase(t)).astype("f4")
        noise = rng.standard_normal(2 * len(t), "f4").view("c8") * np.float32(0.5**0.5)
        signal = amplitude * gain(t) * (np.cos(angle) + 1j * np.sin(angle)) + extra(t)
        parts.append(signal.astype("c8") + noise)
    return np.concatenate(parts)


def tone(hz, cn0, sample_rate=64_000):
    return lambda t: np.sqrt(10 ** (cn0 / 10) / sample_rate) * np.exp(2j * np.pi * hz * t)


def noise(samples, seed=1):
    return np.random.default_rng(seed).standard_normal(2 * samples, "f4").view("c8") * 0.5**0.5


def whole_numbers(samples, dtype, scale):
    limits = np.iinfo(dtype)
    return np.rint(samples.view("f4") * scale).clip(limits.min, limits.max).astype(dtype)


def write_sigmf(path, samples, sample_rate=64_000):
    whole_numbers(samples, "i1", 25).tofile(path.with_suffix(".sigmf-data"))
    fields = {"core:datatype": "ci8", "core:sample_rate": sample_rate, "core:version": "1.2.0"}
    capture = {"core:sample_start": 0, "core:frequency": 8419.5e6}
    capture["core:datetime"] = "2020-07-16T22:13:56Z"
    path.write_text(json.dumps({"global": fields, "captures": [capture], "annotations": []}))
    return path


def write_wav(path, samples, sample_rate=64_000):
    with wave.open(str(path), "wb") as file:
        file.setparams((2, 2, sample_rate, 0, "NONE", ""))
        file.writeframes(whole_numbers(samples, "<i2", 3000).tobytes())
    return path


def guppi_bytes(voltages, bits):
    """`voltages` has unit power, and is indexed by channel, time and polarisation."""
    numbers = np.ascontiguousarray(voltages).view("f4").ravel()
    if bits == 8:
        return np.rint(numbers * 25).clip(-128, 127).astype("i1").tobytes()
    if bits == 4:
        codes = np.rint(numbers * 3.5).clip(-8, 7).astype("i1").view("u1") & 15
        return (codes[0::2] << 4 | codes[1::2]).tobytes()
    codes = ((numbers < 0.69) * 1 + (numbers < 0) + (numbers < -0.69)).astype("u1")
    return (codes[0::4] << 6 | codes[1::4] << 4 | codes[2::4] << 2 | codes[3::4]).tobytes()


def write_guppi(
    path,
    voltages,
    sample_rate=64_000,
    bits=8,
    mirrored=True,
    block=65_536,
    overlap=0,
    files=1,
    **more,
):
    """Write `path`.0000.raw and so on, with Direct I/O's padding. The band is centred on 8419.5 MHz."""
    channels, samples, polarisations = voltages.shape
    width = sample_rate / 1e6 * (-1 if mirrored else 1)
    cards = {"BACKEND": "'GUPPI   '", "DIRECTIO": "'1       '", "OBSFREQ": 8419.5, "NBITS": bits}
    cards |= {"OBSBW": channels * width, "CHAN_BW": width, "OBSNCHAN": channels, "PKTIDX": 0}
    cards |= {"NPOL": 2 * polarisations, "TBIN": f"{1 / sample_rate:.14E}", "OVERLAP": overlap}
    cards |= {"BLOCSIZE": channels * block * polarisations * bits // 4}
    cards |= {"STT_IMJD": 59046, "STT_SMJD": 80036, "STT_OFFS": 0} | more
    header = "".join(f"{key:8}= {value:>20}".ljust(80) for key, value in cards.items())
    header = (header + "END".ljust(80)).encode()
    starts = np.arange(0, samples - overlap, block - overlap)
    for number, own in enumerate(np.array_split(starts, files)):
        with path.with_suffix(f".{number:04}.raw").open("wb") as file:
            for start in own:
                part = voltages[:, start : start + block]
                part = np.pad(part, ((0, 0), (0, block - part.shape[1]), (0, 0)))
                file.write(header + bytes(-len(header) % 512))
                file.write(guppi_bytes(part.conj() if mirrored else part, bits))
    return path.with_suffix(".0000.raw")
