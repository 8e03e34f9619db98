"""Running independent tasks in this process, on local cores or on Dask, with the same results."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from telemetry.errors import VoyagerError

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_WORKERS = 256
_MAX_THREADS = 4
TASKS_AHEAD = 6
"""How many tasks are queued for each worker.

Tasks differ in size and results are taken in order, so with fewer, workers would idle behind a long
task.
"""


class _Pool(Protocol):
    size: int

    def submit(self, job: Callable[[], Any]) -> Any:
        """Start a job, and return a future that has a `cancel` method."""

    def wait(self, future: Any) -> Any:
        """The job's result, or its exception."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Workers:
    """What `open_workers` yields."""

    _pool: _Pool | None

    @property
    def count(self) -> int:
        """How many tasks can run at once."""
        return self._pool.size if self._pool else 1

    def map_ordered(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Generator[Result, None, None]:
        """Yield `function(task)` for each task in order.

        At most `TASKS_AHEAD` tasks for each worker are submitted ahead of the caller. The function
        must be importable, and tasks and results must pickle. A task may be run more than once.
        """
        if self._pool is None:
            yield from map(function, tasks)
            return
        in_flight: deque[Any] = deque()
        try:
            for task in tasks:
                in_flight.append(self._pool.submit(partial(function, task)))
                while len(in_flight) >= TASKS_AHEAD * self.count:
                    yield self._pool.wait(in_flight.popleft())
            while in_flight:
                yield self._pool.wait(in_flight.popleft())
        finally:
            for future in in_flight:
                future.cancel()


def usable_cores() -> int:
    """The number of cores that this process is allowed to run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """For work that mostly releases the GIL, as numpy, Pillow and the kernels do."""
    with ThreadPoolExecutor(min(usable_cores(), _MAX_THREADS)) as threads:
        return list(threads.map(work, tasks))


def share_out(jobs: Sequence[Callable[[], object]], cores: int) -> Iterator[None]:
    """Do jobs for their effects, in this process and in one more for each further core.

    It yields as this process turns to each job. Whichever process is free begins the next.
    """
    from scenarios.workers.local import LocalPool

    helpers = min(cores, len(jobs)) - 1
    with closing(LocalPool(max(helpers, 1))) as pool:
        futures = [pool.submit(job) if helpers > 0 else None for job in jobs]
        theirs = []
        for job, future in zip(jobs, futures, strict=True):
            if future is None or future.cancel():
                yield
                job()
            else:
                theirs.append(future)
        for future in theirs:
            yield
            pool.wait(future)


@contextmanager
def open_workers(workers: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """Use the Dask cluster at `scheduler`, or else `workers` local processes: by default, one for
    each usable core.

    >>> with open_workers(1) as workers:
    ...     list(workers.map_ordered(abs, [-1, 2, -3]))
    [1, 2, 3]
    """
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
        raise VoyagerError(f"The number of workers must be from 1 to {MAX_WORKERS}, not {workers}.")
    pool: _Pool
    if scheduler is not None:
        from scenarios.workers.cluster import ClusterPool

        pool = ClusterPool(scheduler)
    elif (size := workers or usable_cores()) > 1:
        from scenarios.workers.local import LocalPool

        pool = LocalPool(size)
    else:
        yield Workers(None)
        return
    with closing(pool):
        yield Workers(pool)
