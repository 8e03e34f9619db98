"""The flight programs that come with the package, and the files that any program may include."""

from functools import cache
from importlib import resources

from spacecraft.assembler.computers import COMPUTERS
from spacecraft.assembler.encoding import assemble
from spacecraft.assembler.expressions import suggestion
from spacecraft.assembler.program import Program
from spacecraft.fds.hardware import Job
from telemetry.clock import ticks_per_bit
from telemetry.engineering import CHANNEL_NUMBERS, PROGRAM_CHANNELS
from telemetry.errors import VoyagerError
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES, Coding

FORMAT_ROW_WORDS = 16
STANDARD_PROGRAMS = {
    "fds-a": "flight.asm",
    "fds-b": "compressor.asm",
    "ccs-a": "ccs.asm",
    "ccs-b": "ccs.asm",
    "aacs-a": "aacs.asm",
    "aacs-b": "aacs.asm",
}


def editable_sources() -> dict[str, str]:
    """The text of each file in the three computers' programs/ folders, by name."""
    sources = {
        file.name: file.read_text("utf-8")
        for computer in COMPUTERS
        for file in (resources.files(f"spacecraft.{computer}") / "programs").iterdir()
        if file.name.endswith(".asm")
    }
    return dict(sorted(sources.items()))


@cache
def built_in_sources() -> dict[str, str]:
    """The editable sources, and two tables that are generated to agree with the ground."""
    return editable_sources() | {"formats.asm": _format_table(), "modes.asm": _mode_table()}


def include_built_in(name: str, _including_file: str = "") -> tuple[str, str]:
    sources = built_in_sources()
    if name.lower() not in sources:
        hint = suggestion(name.lower(), sources) or " Check its name."
        raise VoyagerError(f"there is no file {name}, neither beside this one nor built in.{hint}")
    return name.lower(), sources[name.lower()]


@cache
def built_in_program(name: str) -> Program:
    return assemble(*include_built_in(name), include_built_in)


def _mode_table() -> str:
    """Generate the CCS's table of imaging modes, and the numbers of the formats and channels."""
    lines = [
        f"format_count = {len(FORMATS)}",
        f"rs_format = {FORMATS.index(CRUISE_FORMATS['rs'])}",
        f"mode_count = {len(IMAGING_MODES)}",
        *(f"{name}_channel = {CHANNEL_NUMBERS[name]}" for name in PROGRAM_CHANNELS),
        '.region "table of imaging modes"',
        "mode_table:                             ; the format, and the ticks in a bit",
    ]
    for name, mode in IMAGING_MODES.items():
        row = f"{FORMATS.index(mode.format)}, {ticks_per_bit(mode.rate_bps)}"
        lines.append(f"        .word {row}  ; {name}")
    return "\n".join(lines)


def _format_table() -> str:
    """Generate the table of formats that frames.asm describes from `telemetry.formats`."""
    lines = ['.region "table of formats"', "format_table:"]
    for layout in FORMATS:
        row = [layout.number << 9, layout.frame_words, layout.header_words, layout.payload_words]
        for field in layout.fields:
            job = Job.GOLAY if field.coding is Coding.GOLAY else Job.COPY
            row += [job.value, field.record_word, field.words, field.frame_word]
        if layout.parity_word:
            row += [Job.PARITY.value, 0, layout.parity_word, 0]
        row += [0] * (FORMAT_ROW_WORDS - len(row))
        lines.append(f"        .word {', '.join(map(str, row))}  ; {layout.name}")
    return "\n".join(lines)
