import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest


@contextmanager
def _dask(folder, *arguments):
    folder.mkdir()
    command = [
        sys.executable,
        "-m",
        "dask",
        *map(str, arguments),
        "--host",
        "127.0.0.1",
        "--no-dashboard",
    ]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with (folder / "log.txt").open("w") as log:
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=environment)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def _wait_until(condition, what):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, f"{what} did not start"
        time.sleep(0.1)


@contextmanager
def _cluster(folder, workers):
    distributed = pytest.importorskip("distributed")
    card = folder / "scheduler.json"
    with ExitStack() as stack:
        stack.enter_context(
            _dask(folder / "scheduler", "scheduler", "--port", 0, "--scheduler-file", card)
        )
        _wait_until(
            lambda: card.exists() and card.read_text().rstrip().endswith("}"), "the scheduler"
        )
        address = json.loads(card.read_text())["address"]
        for number in range(workers):
            stack.enter_context(
                _dask(folder / f"worker-{number}", "worker", address, "--nthreads", 1, "--no-nanny")
            )
        with distributed.Client(address, set_as_default=False) as client:
            _wait_until(lambda: len(client.nthreads()) == workers, "the workers")
        yield address


@pytest.fixture(scope="session")
def dask_cluster(tmp_path_factory):
    """The address of a real scheduler with two worker processes, each in a folder of its own."""
    with _cluster(tmp_path_factory.mktemp("dask"), workers=2) as address:
        yield address


@pytest.fixture
def idle_scheduler(tmp_path):
    """The address of a real scheduler that has no workers."""
    with _cluster(tmp_path, workers=0) as address:
        yield address


@pytest.fixture
def start_worker(tmp_path_factory):
    """Starts a worker for an idle scheduler, and gives its process once it has joined."""
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(address):
            folder = tmp_path_factory.mktemp("dask") / "worker"
            options = ("--nthreads", 1, "--no-nanny")
            process = stack.enter_context(_dask(folder, "worker", address, *options))
            with distributed.Client(address, set_as_default=False) as client:
                _wait_until(client.nthreads, "the worker")
            return process

        yield start
