"""`error_curve`: a code's error rates against signal level, as a table and a plot."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import fields

from ground.files.arguments import checks_arguments
from ground.files.output import OutputFolder
from ground.files.tables import TableWriter
from ground.files.text import StrPath
from scenarios.error_rates.measure import ErrorPoint, measure, plan
from telemetry.progress import Progress
from voyager_emulator.results.error_curve import ErrorCurve

_FILES = TABLE_FILE, PLOT_FILE = "ber.csv", "ber.png"


@checks_arguments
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
    """Measure a code's bit and frame error rates at each signal level.

    Args:
        code: One of "uncoded", "golay", "conv", "conv+golay" and "conv+rs".
        ebn0_db: Eb/N0 for each information bit. Give a number, several numbers, or text such as
            "2,2.5,3" or "1:4:0.5" (first:last:step).
        out: A folder for ber.csv and ber.png. By default nothing is written.
        bits: The exact number of information bits to send at each level. By default the next two
            arguments decide.
        frame_errors: Without `bits`, a level ends once this many frames were wrong.
        max_bits: Without `bits`, a level ends after this many bits at the latest.
        redecode: For "conv+rs", whether to decode a failed frame again, with the codewords that did
            decode pinned as known, and then softly.
        seed: The seed of the bits and the noise. The counts depend on it, and never on the workers.
        workers: The number of processes. By default a long job uses every core.
        scheduler: The address of a Dask scheduler, whose workers are used instead of local
            processes.
        progress: A function of yours, which is called with the fraction done and a caption.

    Returns:
        An `ErrorCurve`, with a point for each level.

    Examples:
        >>> point = error_curve("uncoded", 4, bits=1_000_000).points[0]
        >>> point.ber_low < 0.0125 < point.ber_high
        True
    """
    experiment = plan(code, ebn0_db, bits, frame_errors, max_bits, redecode, seed)
    with nullcontext() if out is None else OutputFolder(out).reserve(_FILES) as folder:
        curve = ErrorCurve(
            experiment.scheme.name, redecode, measure(experiment, workers, scheduler, progress)
        )
        if folder:
            _save(curve, folder)
    return curve


def _save(curve: ErrorCurve, folder: OutputFolder) -> None:
    figure = curve.figure()
    folder.begin(_FILES)
    with folder.open(TABLE_FILE) as file:
        table = TableWriter(
            file, ["code", "redecode", *(field.name for field in fields(ErrorPoint))]
        )
        for record in curve.records():
            table.write({"code": curve.code, "redecode": curve.redecode, **record})
    with folder.open(PLOT_FILE, "wb") as file:
        figure.savefig(file, format="png", dpi=130, metadata={"Software": None})
