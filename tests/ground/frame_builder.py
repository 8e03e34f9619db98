"""A transmitter for the receiver's tests.

It follows the table of formats, and uses none of the product's coders.
"""

import numpy as np
import reedsolo

from telemetry.formats import CRUISE_FORMATS, FORMATS, SYNC_WORD, Coding
from telemetry.frames import HEADER, LABEL, Content

BY_NAME = {layout.name: layout for layout in FORMATS}
_RS = reedsolo.RSCodec(32, fcr=1, prim=0x11D)
_B_ROWS = (0xA3B, 0xD1D, 0x68F, 0xB47, 0xDA3, 0xED1, 0x769, 0x3B5, 0x1DB, 0x8ED, 0x477, 0xFFE)
_GOLAY = np.hstack(
    [np.eye(12, dtype=int), [[int(bit) for bit in f"{row:012b}"] for row in _B_ROWS]]
)


def bits_of(data):
    return np.unpackbits(np.frombuffer(bytes(data), np.uint8))


def header(number, mod60=0):
    format_id = {"number": number, "is_voyager_1": True}
    clock = {"mod60": mod60, "line": 1}
    return HEADER.build(
        {"sync": SYNC_WORD, "format_id": format_id, "count_byte": 0, "clock": clock}
    )


def label(**fields):
    body = dict.fromkeys(
        (
            "compressed",
            "from_tape",
            "is_sound",
            "is_science",
            "first_pixel_by_4",
            "pixels_by_4",
            "line",
            "word",
            "payload_words",
            "first_channel",
        ),
        0,
    )
    body |= {"content": int(Content.NOTHING), "mod60": 9, "count": 16481} | fields
    return LABEL.build({"checked": {"value": {"body": body, "engineering": [1, 2, 3, 4]}}})


def frame(layout, payload=b"", **fields):
    """One frame, as bytes."""
    record = (label(**fields) + payload).ljust(2 * layout.record_words, b"\0")
    out = bytearray(2 * layout.frame_words)
    out[:8] = header(layout.number)
    if layout in CRUISE_FORMATS.values():
        out[8:16] = header(1)
    for field in layout.fields:
        part = record[2 * field.record_word :][: 2 * field.words]
        if field.coding is Coding.GOLAY:
            bits = np.pad(bits_of(part), (0, -8 * len(part) % 12))
            part = np.packbits((bits.reshape(-1, 12) @ _GOLAY % 2).T).tobytes()
        out[2 * field.frame_word : 2 * field.frame_word + len(part)] = part
    if layout.parity_word:
        end = 2 * layout.parity_word
        for word in range(4):
            out[word : end + 128 : 4] = _RS.encode(out[word:end:4])
    return bytes(out)


def random_frames(names, seed=0):
    rng = np.random.default_rng(seed)
    return [frame(BY_NAME[name], rng.bytes(2 * BY_NAME[name].payload_words)) for name in names]


def picture_frames(
    lines, layout, first_pixel=0, compressed=False, words_per_frame=None, start_word=0, **fields
):
    """The frames that carry `lines`: 800 rows of bytes."""
    stream = lines.tobytes()
    line_words = lines.shape[1] // 2
    step = words_per_frame or layout.payload_words
    fields |= {
        "content": int(Content.PICTURE),
        "compressed": compressed,
        "first_pixel_by_4": first_pixel // 4,
    }
    fields["pixels_by_4"] = 200 if compressed else lines.shape[1] // 4
    frames = []
    for start in range(start_word, len(stream) // 2, step):
        payload = stream[2 * start : 2 * (start + step)]
        line, word = divmod(start, line_words)
        frames.append(
            frame(layout, payload, line=line, word=word, payload_words=len(payload) // 2, **fields)
        )
    return frames


def modulate(frames, convolutional=True):
    """Symbols of ±1, from an encoder that is not in the zero state."""
    bits = bits_of(b"".join(frames))
    if not convolutional:
        return 2.0 * bits - 1
    bits = np.concatenate([np.uint8([1, 0, 1, 1, 0, 1]), bits])
    first, second = (
        np.convolve(bits, np.uint8(list(f"{taps:07b}")), "valid") % 2 for taps in (0o133, 0o171)
    )
    return 2.0 * np.stack([1 - first, second], axis=1).ravel() - 1


def with_noise(symbols, esn0_db, seed=0):
    return symbols + np.random.default_rng(seed).normal(
        0, (2 * 10 ** (esn0_db / 10)) ** -0.5, len(symbols)
    )


def quantised(symbols):
    return np.rint(symbols * 10).clip(-31, 31).astype(np.int8)


def transmit(frames, ebn0_db=20, seed=0, convolutional=True):
    """Soft symbols at a level per telemetry bit."""
    return quantised(
        with_noise(modulate(frames, convolutional), ebn0_db - 3.01 * convolutional, seed)
    )


def baseband(
    symbols, samples_per_symbol, esn0_db, offset=0.0, drift=0.0, phase=1.0, lead=0, seed=0
):
    """Square pulses on a carrier.

    `offset` is in cycles a symbol, and grows by `drift` a symbol. `lead` is noise.
    """
    symbols = np.concatenate([np.zeros(lead), symbols])
    edges = np.arange(int(len(symbols) * samples_per_symbol) + 1) / samples_per_symbol
    pulses = (
        np.diff(np.interp(edges, np.arange(len(symbols) + 1), np.append(0, symbols.cumsum())))
        * samples_per_symbol
    )
    time = edges[1:]
    noise = np.random.default_rng(seed).normal(size=2 * len(time)).view(complex)
    carrier = np.exp(1j * phase + 2j * np.pi * (offset + drift * time / 2) * time)
    return pulses * carrier + noise * (samples_per_symbol / 2 / 10 ** (esn0_db / 10)) ** 0.5
