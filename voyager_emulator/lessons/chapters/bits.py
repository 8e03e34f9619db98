"""Bits, bytes and the two budgets: memory and time."""

from collections.abc import Iterator
from dataclasses import replace

from ground.files.values import format_duration
from spacecraft.memory import CAPACITY_BYTES, FDS_WORDS
from spacecraft.tape import TAPE_WORDS
from telemetry.codes.classic.words import to_bits
from telemetry.formats import IMAGING_MODES
from voyager_emulator.lessons.answers import Tried
from voyager_emulator.lessons.blocks import (
    Block,
    Digits,
    Exercise,
    Formula,
    Heading,
    Panel,
    Pictures,
    Prose,
    Reveal,
    Row,
)
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.markup import live
from voyager_emulator.lessons.memory_budget import (
    CODED_FORMATS,
    CRUISE_RATE_BPS,
    EVERYDAY_BYTES,
    fitting_table,
)


def teach(choices: Choices) -> Iterator[Block]:
    picture = choices.pixels
    height, width = picture.shape
    yield Prose(
        "Everything that Voyager tells us is a row of **bits**, each a 0 or a 1. Eight bits make a **byte**, which can "
        "hold any number from 0 to 255. Letters are numbers too. Here is how your message begins:"
    )
    yield Digits(
        [
            _byte_row(repr(chr(byte)) if byte < 128 else "", byte)
            for byte in choices.message_bytes[:4].tolist()
        ],
        live="letters",
        controls="message",
        hint="Type a message of your own, or click a bit and see which letter it makes.",
    )
    yield Prose(
        "Read from the right, the places are worth 1, 2, 4, 8, 16, 32, 64 and 128. Add up those that hold a 1. "
        "A picture is more of the same: a byte for each dot, or **pixel**, from 0 for black to 255 for white. "
        "These three come from the middle line of a picture:"
    )
    yield Digits(
        [
            _byte_row(f"pixel {x + 1}", int(picture[height // 2, x]))
            for x in (9, width // 4 - 1, width // 2 - 1)
        ],
        live="pixels",
    )

    yield Heading("Too big to hold")
    yield Formula(f"{height} lines × {width} pixels = {picture.size:,} bytes")
    lines_held = CAPACITY_BYTES // width
    yield Prose(
        f"Voyager has six computers, with {CAPACITY_BYTES:,} bytes of memory between them. One picture is "
        f"{picture.size / CAPACITY_BYTES:.1f} times that. Throw away every program on board and you could keep "
        f"{lines_held} lines. The computer that really handles pictures has just {2 * FDS_WORDS:,} bytes."
    )
    held = picture.copy()
    top = (height - lines_held) // 2
    held[:top] //= 6
    held[top + lines_held :] //= 6
    yield Pictures(
        [
            Panel("One picture", picture, f"{height} lines"),
            Panel("What all six memories could hold", held, f"{lines_held} lines"),
        ],
        choices.picture_credit,
        live="held",
        controls="picture",
        given={"lines_held": lines_held, **choices.given_picture(full_size=True)},
    )
    yield Prose(
        "So the computer never holds a picture. It takes a little from the camera, passes that on to the radio, and "
        "uses the same memory for the next little. When the radio cannot keep up, the picture waits on a reel of tape, "
        f"which has room for about {round(2 * TAPE_WORDS / picture.size, -1):.0f} of them."
    )

    yield Heading("Too slow to hurry")
    bits, jupiter = 8 * picture.size, IMAGING_MODES["IM-3"]
    yield Prose(
        "The further away Voyager is, the fainter its signal, and the longer we must listen to each bit. From Jupiter "
        f"it sent {jupiter.rate_bps:,.0f} bits a second, and a picture took {format_duration(jupiter.readout_s)}. "
        f"Today it sends {CRUISE_RATE_BPS}. Its cameras have been off since 1990, but suppose that we asked for one "
        "more. How long would it take?"
    )
    time = live("time", format_duration(bits / CRUISE_RATE_BPS))
    table = fitting_table(
        {"your message": choices.message_bytes.size} | EVERYDAY_BYTES,
        CAPACITY_BYTES,
        CRUISE_RATE_BPS,
    )
    given = {
        "rate": CRUISE_RATE_BPS,
        "memory_bytes": CAPACITY_BYTES,
        "everyday_bytes": list(EVERYDAY_BYTES.items()),
        "frames": [
            {"bytes": 2 * form.payload_words, "bits": form.frame_bits} for form in CODED_FORMATS
        ],
    }
    answer = [
        Formula(f"{bits:,} bits / {live('rate', CRUISE_RATE_BPS, ',')} bit/s = {time}"),
        replace(table, live="fitting", controls="rate", given=given),
        Prose(
            "The last two columns are the times with Voyager's two error-correcting codes, sent in whole packets "
            "called frames. Each makes a slow job slower. The rest of this course is about why that is a bargain."
        ),
    ]
    yield Reveal("Guess first, then see the answer", answer)

    yield Heading("Try it")
    yield Exercise(
        "A song of three minutes takes up about 3 MB. How long would Voyager need to send it today? Guess first.",
        f"3,000,000 × 8 / {CRUISE_RATE_BPS} seconds is {format_duration(24e6 / CRUISE_RATE_BPS)}, before any code.",
        "voyager play budget 3MB",
        Tried("Your answer, in hours or days", "song"),
        given={"song_s": 24e6 / CRUISE_RATE_BPS},
    )


def _byte_row(label: str, byte: int) -> Row:
    worths = [str(1 << place) for place in reversed(range(8)) if byte >> place & 1]
    return Row(
        label, to_bits(byte, 8), f"{' + '.join(worths)} = {byte}" if len(worths) > 1 else str(byte)
    )
