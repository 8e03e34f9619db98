"""`error_curve`: a code's error rates against signal level, as a table and a plot."""

from collections.abc import Iterable
from dataclasses import fields
from typing import TYPE_CHECKING

from ground.files.output import OutputFolder
from ground.files.tables import TableWriter
from ground.files.text import StrPath
from scenarios.error_rates.measure import ErrorPoint, measure, plan
from telemetry.progress import Progress
from voyager_emulator.results.error_curve import ErrorCurve

if TYPE_CHECKING:
    pass

TABLE_FILE, PLOT_FILE = "ber.csv", "ber.png"


def error_curve(
    code: str,
    ebn0_db: str | float | Iterable[float],
    out: StrPath | None = None,
    *,
    bits: int | str | None = None,
    frame_errors: int | str = 200,
    max_bits: int | str = 200_000_000,
    redecode: bool = False,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> ErrorCurve:
    """Measure the error rates of `code` (uncoded, golay, conv, conv+golay or conv+rs) at each Eb/N0.

    Eb is the energy of an information bit. A point ends once `frame_errors` frames were wrong, or at `max_bits`; given
    `bits`, it has exactly that many instead. The folder `out` gets ber.csv and ber.png. `progress` is called with the
    fraction done and a caption. The counts depend on the seed, and never on the workers.

    >>> point = error_curve("uncoded", 4, bits=1_000_000).points[0]
    >>> point.ber_low < 0.0125 < point.ber_high
    True
    """
    experiment = plan(code, ebn0_db, bits, frame_errors, max_bits, redecode, seed)
    if out is not None:
        OutputFolder(out).check([TABLE_FILE, PLOT_FILE])
    curve = ErrorCurve(
        experiment.scheme.name, redecode, measure(experiment, workers, scheduler, progress)
    )
    if out is not None:
        _save(curve, OutputFolder(out))
    return curve


def _save(curve: ErrorCurve, folder: OutputFolder) -> None:
    figure = curve.figure()
    with folder.begin([TABLE_FILE, PLOT_FILE]):
        with folder.open(TABLE_FILE) as file:
            table = TableWriter(
                file, ["code", "redecode", *(field.name for field in fields(ErrorPoint))]
            )
            for record in curve.records():
                table.write({"code": curve.code, "redecode": curve.redecode, **record})
        with folder.open(PLOT_FILE, "wb") as file:
            figure.savefig(file, format="png", dpi=130, metadata={"Software": None})
