"""Compiles the kernels that a run needs before it starts, on all cores.

A kernel that no job here reaches is compiled when it is first called.
"""

from collections.abc import Callable, Iterator
from functools import partial

from ground.receiver import correlation
from scenarios.batch import warm_ups
from scenarios.planning.plan import Plan
from scenarios.schema import actions
from scenarios.sky.scenes.view import View
from scenarios.workers import share_out, usable_cores
from spacecraft import scheduler
from spacecraft.fds import scheduler as fds_scheduler
from telemetry.codes import reed_solomon_kernels
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES
from telemetry.jit import is_compiled
from telemetry.progress import Progress

Job = Callable[[], object]


def compile_ahead(plan: Plan, progress: Progress | None = None) -> None:
    """Compile what `plan` needs and the cache lacks."""
    jobs = [job for last_kernel, job in _jobs(plan) if not is_compiled(last_kernel)]
    for done, _ in enumerate(share_out(jobs, usable_cores())):
        if progress:
            progress(0.0, f"compiling, on this first run only: {done} of {len(jobs)} parts done")


def _jobs(plan: Plan) -> Iterator[tuple[Callable[..., object], Job]]:
    """Yield a kernel that shows whether a job has been done, and the job. The longest are first."""
    yield fds_scheduler.run_second_alone, warm_ups.run_fds
    yield scheduler.run_until, warm_ups.run_computers
    if views := [shot.source for shot in plan.shots.values() if isinstance(shot.source, View)]:
        from scenarios.sky.scenes import render, vidicon

        yield vidicon.digitise, partial(render.render, views[0])
    yield correlation.score_at, warm_ups.receive
    if _uses_reed_solomon(plan):
        yield reed_solomon_kernels.correct, warm_ups.correct


def _uses_reed_solomon(plan: Plan) -> bool:
    formats = [FORMATS[plan.setup.format_place]]
    for action in plan.scenario.at:
        if isinstance(action, actions.SetCode):
            formats.append(CRUISE_FORMATS[action.code])
        elif isinstance(action, actions.SetMode):
            formats.append(IMAGING_MODES[action.mode].format)
    return any(layout.parity_word is not None for layout in formats)
