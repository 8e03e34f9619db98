"""Measuring an error curve: splitting the work into repeatable tasks, and deciding when to stop."""

import math
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from decimal import Decimal

from ground.files.values import choose, parse_integer, parse_number, quoted
from scenarios.error_rates.schemes import SCHEMES, Scheme, wrong_bits_by_frame
from scenarios.error_rates.tally import Tally
from scenarios.workers import Workers, open_workers
from telemetry.errors import VoyagerError
from telemetry.link.channel import esn0_db
from telemetry.progress import Progress

MAX_POINTS = 1000
MAX_POINT_BITS = 10**15
LEVELS_DB = (-30, 60)
_BATCH_FRAMES = 128
_MAX_TASK_BATCHES = 64
_MIN_PARALLEL_BITS = 10**9


@dataclass(frozen=True)
class ErrorPoint:
    """One level of a curve. Eb is the energy of an information bit, and intervals are at 95%."""

    ebn0_db: float
    esn0_db: float
    bits: int
    bit_errors: int
    ber: float
    ber_low: float
    ber_high: float
    frames: int
    frame_errors: int
    fer: float
    fer_low: float
    fer_high: float


@dataclass(frozen=True)
class Experiment:
    """A curve to measure.

    Each point ends after `bits`, or sooner if `frame_errors` is given and that many frames were
    wrong.
    """

    scheme: Scheme
    levels_db: tuple[float, ...]
    bits: int
    frame_errors: int | None
    redecode: bool
    seed: int


@dataclass(frozen=True)
class _Task:
    scheme: Scheme
    esn0_db: float
    redecode: bool
    seed: int
    first_bit: int
    stop_bit: int


def plan(
    code: str,
    ebn0_db: str | float | Iterable[float],
    bits: int | str | None,
    frame_errors: int | str,
    max_bits: int | str,
    redecode: bool,
    seed: int,
) -> Experiment:
    """Check what a user asked for."""
    scheme = SCHEMES[choose(code, SCHEMES, "code")]
    if redecode and scheme.outer != "rs":
        raise VoyagerError(
            f"Decoding again needs Reed-Solomon words, and {scheme.name} has none. Use conv+rs."
        )
    if (seed := parse_integer(seed, "seed")) < 0:
        raise VoyagerError(f"The seed {seed} is negative. Give 0 or more.")
    enough, most = _count(frame_errors, "number of frame errors"), _count(max_bits, "limit on bits")
    if bits is None:
        return Experiment(scheme, parse_levels(ebn0_db), most, enough, redecode, seed)
    return Experiment(
        scheme, parse_levels(ebn0_db), _count(bits, "number of bits"), None, redecode, seed
    )


def parse_levels(levels: str | float | Iterable[float]) -> tuple[float, ...]:
    """Levels in dB, from numbers or from text that lists numbers and first:last:step ranges.

    >>> parse_levels("1, 2:2.3:0.1")
    (1.0, 2.0, 2.1, 2.2, 2.3)
    """
    items: Iterable[object]
    if isinstance(levels, str):
        items = levels.lower().replace("db", "").replace(",", " ").split()
    else:
        items = levels if isinstance(levels, Iterable) else [levels]
    found: list[float] = []
    for item in items:
        found += _range(item) if isinstance(item, str) and ":" in item else [_level(item)]
        if len(found) > MAX_POINTS:
            raise VoyagerError(
                f"Eb/N0 has more than {MAX_POINTS} points. Give fewer, or a longer step."
            )
    if not found:
        raise VoyagerError(
            "No Eb/N0 was given. List levels in dB, such as 2,2.5,3, or a range, such as 0:5:0.5."
        )
    return tuple(dict.fromkeys(found))


def measure(
    experiment: Experiment, workers: int | None, scheduler: str | None, progress: Progress | None
) -> tuple[ErrorPoint, ...]:
    """Run the experiment. Results are added in task order, so the workers cannot affect them."""
    levels, points = experiment.levels_db, []
    if workers is None and experiment.bits * len(levels) < _MIN_PARALLEL_BITS:
        workers = 1
    with open_workers(workers, scheduler) as pool:
        for number, level_db in enumerate(levels):
            for tally in _running_tallies(experiment, level_db, pool):
                if progress:
                    done = max(
                        tally.bits / experiment.bits,
                        tally.frame_errors / (experiment.frame_errors or math.inf),
                    )
                    progress(
                        (number + min(done, 1)) / len(levels),
                        f"{level_db:g} dB: {tally.bit_errors:,} wrong bits",
                    )
            points.append(_point(experiment.scheme, level_db, tally))
    return tuple(points)


def _count(value: object, what: str) -> int:
    count = parse_integer(value, what)
    if not 1 <= count <= MAX_POINT_BITS:
        kind = "negative" if count < 0 else "out of range"
        raise VoyagerError(f"The {what} {quoted(value)} is {kind}. Give 1 to {MAX_POINT_BITS:.0e}.")
    return count


def _level(value: object) -> float:
    level_db = parse_number(value, "Eb/N0")
    if not LEVELS_DB[0] <= level_db <= LEVELS_DB[1]:
        raise VoyagerError(
            f"The Eb/N0 {quoted(value)} is out of range. Give {LEVELS_DB[0]} to {LEVELS_DB[1]} dB."
        )
    return level_db


def _range(text: str) -> list[float]:
    parts = text.split(":")
    if len(parts) == 3:
        numbers = _level(parts[0]), _level(parts[1]), parse_number(parts[2], "Eb/N0 step")
        first, last, step = (Decimal(repr(number)) for number in numbers)
        if step and (last - first) / step >= 0:
            return [
                float(first + k * step)
                for k in range(min(int((last - first) / step), MAX_POINTS) + 1)
            ]
    raise VoyagerError(
        f"Cannot read the Eb/N0 range {quoted(text)}. Write first:last:step, such as 0:5:0.5."
    )


def _running_tallies(experiment: Experiment, level_db: float, pool: Workers) -> Iterator[Tally]:
    total = Tally()
    with closing(pool.map_ordered(_run, _tasks(experiment, level_db))) as tallies:
        for tally in tallies:
            yield (total := total + tally)
            if experiment.frame_errors and total.frame_errors >= experiment.frame_errors:
                return


def _tasks(experiment: Experiment, level_db: float) -> Iterator[_Task]:
    """Split one point into tasks.

    They are small at first, so that a noisy point stops early, and then grow large enough to be
    worth sending to a worker.
    """
    scheme, first_bit = experiment.scheme, 0
    batch_bits = _BATCH_FRAMES * scheme.frame_bits
    while first_bit < experiment.bits:
        batches = min(max(1, first_bit // batch_bits // 2), _MAX_TASK_BATCHES)
        stop_bit = min(first_bit + batches * batch_bits, experiment.bits)
        yield _Task(
            scheme,
            esn0_db(level_db, scheme.rate),
            experiment.redecode,
            experiment.seed,
            first_bit,
            stop_bit,
        )
        first_bit = stop_bit


def _run(task: _Task) -> Tally:
    total, batch_bits = Tally(), _BATCH_FRAMES * task.scheme.frame_bits
    for first_bit in range(task.first_bit, task.stop_bit, batch_bits):
        bits = min(batch_bits, task.stop_bit - first_bit)
        seed = [
            round(task.esn0_db * 100) % 2**32,
            *divmod(first_bit // batch_bits, 2**32),
            task.seed,
        ]
        total += Tally.of(
            bits, wrong_bits_by_frame(task.scheme, task.esn0_db, bits, task.redecode, seed)
        )
    return total


def _point(scheme: Scheme, level_db: float, tally: Tally) -> ErrorPoint:
    return ErrorPoint(
        level_db,
        round(esn0_db(level_db, scheme.rate), 2),
        tally.bits,
        tally.bit_errors,
        tally.bit_errors / tally.bits,
        *tally.ber_interval(scheme.burst_bits),
        tally.frames,
        tally.frame_errors,
        tally.frame_errors / tally.frames,
        *tally.fer_interval(),
    )
