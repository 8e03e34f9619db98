"""A pool of local worker processes. Each is a fresh interpreter that exchanges pickles over pipes.

The standard library's pools import the user's script again in each worker, break entirely when one
worker is killed, and leave their workers running when the parent is killed. This pool does none of
those things.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from scenarios.workers.errors import WorkersLostError

ATTEMPTS = 3
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
# Our packages are imported from where ours are, as a user's file may have the name of one.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import ground, scenarios, spacecraft, telemetry; "
    f"del sys.path[0]; from {__name__} import serve; serve()"
)
_PACKAGES_FOLDER = Path(__file__).parents[2]


class _Worker:
    def __init__(self) -> None:
        # In a group of its own, so that Ctrl-C reaches only the parent, which then stops its
        # workers.
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, [_PACKAGES_FOLDER, *sys.path])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def ask(self, request: bytes) -> bytes:
        assert self.process.stdin and self.process.stdout
        _send(self.process.stdin, request)
        return _receive(self.process.stdout)

    def stop(self) -> None:
        self.process.kill()
        with suppress(OSError), self.process:
            # Leaving closes the pipes, one of which may be broken.
            pass
        self.process.wait()


class LocalPool:
    """Each of `size` threads keeps one worker, started when it is first needed and again if it
    dies.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size)
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, job: Callable[[], Any]) -> Future[bytes]:
        return self._threads.submit(self._run, pickle.dumps(job, pickle.HIGHEST_PROTOCOL))

    def wait(self, future: Future[bytes]) -> Any:
        # On Windows, an endless wait would not hear Ctrl-C.
        while not wait([future], timeout=0.5).done:
            pass
        result, error, caught_warnings = pickle.loads(future.result())
        for warning in caught_warnings:
            warnings.warn(warning, stacklevel=1)
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.stop()

    def _run(self, request: bytes) -> bytes:
        thread = threading.get_ident()
        for _ in range(ATTEMPTS):
            with self._lock:
                if self._closed:
                    raise CancelledError
                worker = self._workers[thread] = self._workers.get(thread) or _Worker()
            try:
                return worker.ask(request)
            except (OSError, EOFError):
                with self._lock:
                    self._workers.pop(thread).stop()
        raise WorkersLostError(
            f"A worker process died {ATTEMPTS} times on one task (exit code {worker.process.returncode}). "
            "The machine may be short of memory: try fewer workers, or --workers 1."
        )


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8))
    message = pipe.read(size)
    if not size or len(message) < size:
        raise EOFError
    return message


def _answer(request: bytes) -> bytes:
    with warnings.catch_warnings(record=True) as caught_warnings:
        try:
            result = pickle.loads(request)()
            return pickle.dumps(
                (result, None, [warning.message for warning in caught_warnings]),
                pickle.HIGHEST_PROTOCOL,
            )
        except Exception as error:
            error.add_note(f"In the worker:\n{traceback.format_exc()}")
            try:
                pickle.loads(answer := pickle.dumps((None, error, [])))
            except Exception:
                answer = pickle.dumps((None, RuntimeError(error.__notes__[-1]), []))
            return answer


def serve() -> None:
    """A worker's main loop. It exits, even during a task, when the parent closes the pipe."""
    # The pipes are moved off the standard streams. A stray print must not land among the answers.
    # And on Windows, importing numpy hangs for as long as another thread is reading stdin.
    pipe, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(OSError, EOFError):
            while True:
                requests.put(_receive(pipe))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError):
        while True:
            _send(answers, _answer(requests.get()))
    os._exit(0)
