"""Compiles the kernels that a run needs before it starts, on all cores.

Each job is a little real work, which leaves its kernels in the cache for every process. A kernel
that no job reaches is compiled when it is first called.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ground.receiver import Receiver, correlation
from scenarios.planning.plan import Plan
from scenarios.schema import actions
from scenarios.sky.scenes.view import View
from scenarios.workers import share_out
from spacecraft import scheduler
from spacecraft.body import attitude, platform
from spacecraft.computers import Computers
from spacecraft.fds import scheduler as fds_scheduler
from spacecraft.fds.subsystem import FlightDataSubsystem
from spacecraft.memory import Memories
from spacecraft.tape import blank_tape
from telemetry.clock import COUNT_TICKS, ticks_per_bit
from telemetry.codes import convolutional, golay, reed_solomon, reed_solomon_kernels
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES, LABEL_WORDS, SYNC_WORD
from telemetry.jit import is_compiled
from telemetry.link.channel import add_noise
from telemetry.progress import Progress

Job = Callable[[], object]


def compile_ahead(plan: Plan, cores: int | None, progress: Progress | None = None) -> None:
    """Compile what `plan` needs and the cache lacks. By default every usable core takes part."""
    jobs = [job for last_kernel, job in _jobs(plan) if not is_compiled(last_kernel)]
    for done, _ in enumerate(share_out(jobs, cores)):
        if progress:
            progress(0.0, f"compiling, on this first run only: {done} of {len(jobs)} parts done")


def _jobs(plan: Plan) -> Iterator[tuple[Callable[..., object], Job]]:
    """Yield a kernel that shows whether a job has been done, and the job. The longest are first."""
    yield fds_scheduler.run_second_alone, _run_fds
    yield scheduler.run_until, _run_computers
    if views := [shot.source for shot in plan.shots.values() if isinstance(shot.source, View)]:
        from scenarios.sky.scenes import render, vidicon

        yield vidicon.digitise, partial(render.render, views[0])
    yield correlation.score_at, _receive
    if _uses_reed_solomon(plan):
        yield reed_solomon_kernels.correct, _correct


def _uses_reed_solomon(plan: Plan) -> bool:
    formats = [FORMATS[plan.setup.format_place]]
    for action in plan.scenario.at:
        if isinstance(action, actions.SetCode):
            formats.append(CRUISE_FORMATS[action.code])
        elif isinstance(action, actions.SetMode):
            formats.append(IMAGING_MODES[action.mode].format)
    return any(layout.parity_word is not None for layout in formats)


def _run_fds() -> None:
    fds = FlightDataSubsystem(Memories(), blank_tape(), lambda _: fds.board["readings"])
    fds.switch_on(1, 0, ticks_per_bit(160))
    fds.wake(0)
    fds.advance(COUNT_TICKS)
    fds.wake(2 * COUNT_TICKS)


def _run_computers() -> None:
    computers = Computers(Memories())
    attitude.crossing_tick(computers.body, 0, attitude.DEAD_BAND_DEG)
    platform.shorter_way(platform.position(computers.body, 0, 0))
    computers.run(0)


def _receive() -> None:
    label = np.zeros((1, LABEL_WORDS), np.uint16)
    golay.decode_interleaved(golay.encode_interleaved(label), LABEL_WORDS)
    layout = CRUISE_FORMATS["none"]
    head = SYNC_WORD.to_bytes(4) + layout.format_id(1).to_bytes(1)
    symbols, _ = convolutional.VOYAGER.encode_bytes(4 * head.ljust(2 * layout.frame_words, b"V"))
    Receiver().feed(add_noise(symbols, 10.0, seed=0, first_symbol=0))


def _correct() -> None:
    reed_solomon.VOYAGER.correct_frames(np.zeros((1, 255 * reed_solomon.DEPTH), np.uint8))
