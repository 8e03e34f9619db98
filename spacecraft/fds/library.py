"""The flight programs that come with the package, and the files that any program may include."""

from functools import cache
from importlib import resources

from spacecraft.fds.assembler.encoding import assemble
from spacecraft.fds.assembler.expressions import suggestion
from spacecraft.fds.hardware import Job
from spacecraft.fds.program import Program
from telemetry.errors import VoyagerError
from telemetry.formats import FORMATS, Coding

FORMAT_ROW_WORDS = 16
STANDARD_PROGRAMS = {"fds-a": "flight.asm", "fds-b": "compressor.asm"}


def editable_sources() -> dict[str, str]:
    """The text of each file in programs/, by name."""
    folder = resources.files("spacecraft.fds") / "programs"
    sources = {
        file.name: file.read_text("utf-8")
        for file in folder.iterdir()
        if file.name.endswith(".asm")
    }
    return dict(sorted(sources.items()))


@cache
def built_in_sources() -> dict[str, str]:
    """The editable sources, and formats.asm, which is generated to agree with the receiver."""
    return editable_sources() | {"formats.asm": _format_table()}


def include_built_in(name: str, _including_file: str = "") -> tuple[str, str]:
    sources = built_in_sources()
    if name.lower() not in sources:
        hint = suggestion(name.lower(), sources) or " Check its name."
        raise VoyagerError(f"there is no file {name}, neither beside this one nor built in.{hint}")
    return name.lower(), sources[name.lower()]


@cache
def built_in_program(name: str) -> Program:
    return assemble(*include_built_in(name), include_built_in)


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
