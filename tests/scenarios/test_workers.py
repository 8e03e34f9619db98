import itertools
import operator
import os
import signal
import socket
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import psutil
import pytest

from scenarios.workers import TASKS_AHEAD, cluster, open_workers, share_out
from scenarios.workers.errors import WorkersLostError
from telemetry.errors import VoyagerError, VoyagerWarning

SLEEPER = """
import time
from scenarios.workers import open_workers, share_out
try:
    with open_workers(2) as workers:
        for _ in workers.map_ordered(time.sleep, [0.1, 0.1, 600, 600]):
            print("working", flush=True)
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.parametrize("count", [1, 2])
def test_results_come_in_order_and_tasks_are_taken_lazily(count):
    tasks = itertools.count()
    with open_workers(count) as workers:
        assert list(itertools.islice(workers.map_ordered(operator.neg, tasks), 20)) == list(
            range(0, -20, -1)
        )
    assert next(tasks) <= 20 + TASKS_AHEAD * count


def test_errors_warnings_and_prints_of_a_worker_reach_the_caller():
    with open_workers(2) as workers:
        with pytest.raises(ValueError, match="invalid literal"):
            list(workers.map_ordered(int, ["1", "x"]))
        with pytest.warns(VoyagerWarning, match="odd"):
            list(workers.map_ordered(warnings.warn, [VoyagerWarning("odd")]))
        assert list(workers.map_ordered(partial(print, flush=True), ["stray"])) == [None]
        assert list(workers.map_ordered(os.getenv, ["OPENBLAS_NUM_THREADS"])) == ["1"]


def test_nothing_reads_a_workers_stdin():
    """On Windows, a pending read of stdin makes the import of numpy hang."""
    with open_workers(2) as workers:
        (stdin,) = workers.map_ordered(os.fstat, [0])
        assert os.path.samestat(stdin, Path(os.devnull).stat())


def test_a_killed_worker_costs_only_a_retry():
    with open_workers(2) as workers:
        (victim,) = workers.map_ordered(operator.call, [os.getpid])
        results = workers.map_ordered(
            operator.call, [partial(time.sleep, 0.05), partial(abs, -7)] * 6
        )
        first = next(results)
        psutil.Process(victim).kill()
        assert [first, *results] == [None, 7] * 6


def test_a_task_that_kills_every_worker_is_reported():
    with (
        open_workers(2) as workers,
        pytest.raises(VoyagerError, match=r"died 3 times.*exit code 9"),
    ):
        list(workers.map_ordered(os._exit, [9]))


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("signal_name", ["SIGINT", "SIGKILL"])
def test_workers_of_an_unguarded_script_end_with_it(tmp_path, signal_name):
    script = tmp_path / "script.py"
    script.write_text(
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + SLEEPER
    )
    with subprocess.Popen(
        [sys.executable, script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as parent:
        assert [parent.stdout.readline(), parent.stdout.readline()] == ["working\n"] * 2
        assert len(psutil.Process(parent.pid).children(recursive=True)) == 2
        parent.send_signal(getattr(signal, signal_name))
        # The workers share the script's stderr, so it closes only when they have all gone.
        assert parent.communicate(timeout=60) == (
            "stopped\n" if signal_name == "SIGINT" else "",
            "",
        )


@pytest.mark.parametrize("count", [0, -1, 10_000])
def test_an_impossible_number_of_workers_is_refused(count):
    with pytest.raises(VoyagerError, match="from 1 to 256"), open_workers(count):
        pass


def test_a_cluster_runs_tasks_in_order_in_other_processes(dask_cluster):
    with open_workers(scheduler=dask_cluster) as workers:
        assert workers.count == 2
        assert list(workers.map_ordered(operator.neg, range(12))) == list(range(0, -12, -1))
        assert os.getpid() not in workers.map_ordered(operator.call, [os.getpid] * 4)
        with pytest.raises(ValueError, match="invalid literal"):
            list(workers.map_ordered(int, ["x"]))


def test_a_scheduler_without_workers_is_reported(idle_scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 0.3)
    with (
        pytest.raises(VoyagerError, match="has no workers"),
        open_workers(scheduler=idle_scheduler),
    ):
        pass


def test_work_under_way_waits_for_workers_to_come_back(idle_scheduler, start_worker, monkeypatch):
    first = start_worker(idle_scheduler)
    with open_workers(scheduler=idle_scheduler) as workers, warnings.catch_warnings():
        monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 0)
        first.kill()
        said, replacements = [], []

        def replace_the_worker(message, *_):
            said.append(str(message))
            replacements.append(start_worker(idle_scheduler))

        warnings.simplefilter("ignore")
        warnings.simplefilter("always", VoyagerWarning)
        warnings.showwarning = replace_the_worker
        assert list(workers.map_ordered(operator.neg, [1, 2])) == [-1, -2]
        assert len(said) == 1 and "Waiting up to 10 minutes" in said[0]

        monkeypatch.setattr(cluster, "RETURN_TIMEOUT_S", 0.3)
        warnings.simplefilter("ignore")
        replacements[0].kill()
        with pytest.raises(WorkersLostError, match="has had no workers"):
            list(workers.map_ordered(operator.neg, [3]))


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_reported(monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with (
            pytest.raises(VoyagerError, match="No Dask scheduler answers"),
            open_workers(scheduler=address),
        ):
            pass


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with (
        pytest.raises(VoyagerError, match=r"voyager-emulator\[cluster\]"),
        open_workers(scheduler="unused"),
    ):
        pass


@pytest.mark.parametrize("cores", [1, 2])
def test_jobs_that_are_shared_out_are_each_done_once(tmp_path, cores):
    jobs = [(tmp_path / str(number)).mkdir for number in range(5)]
    assert len(list(share_out(jobs, cores))) == 5
    assert sorted(path.name for path in tmp_path.iterdir()) == list("01234")
