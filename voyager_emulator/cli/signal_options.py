"""The options that `send` and `run` share for saving the radio signal."""

from typing import Annotated

import typer

SaveSignal = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="Keep the radio signal as raw I/Q, for `voyager decode`: .sigmf-meta, .wav or GUPPI .raw.",
    ),
]
SampleRate = Annotated[
    str | None,
    typer.Option(metavar="HZ", help="Of that signal.  [default: 192k, or 2.4M above 7,200 bit/s]"),
]
