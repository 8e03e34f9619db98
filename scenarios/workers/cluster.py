"""The same tasks on dask.distributed.

Everything travels through the scheduler, so workers need no shared disk.
"""

import asyncio
import logging
import time
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from importlib import metadata
from typing import Any

from scenarios.workers.errors import WorkersLostError
from telemetry.errors import VoyagerError, VoyagerWarning

CONNECT_TIMEOUT_S = 4.0
WORKER_TIMEOUT_S = 6.0
"""How long to wait for the first worker. After that the cluster is probably not set up."""
RETURN_TIMEOUT_S = 600.0
"""How long to wait once work is under way. A batch queue may take minutes to replace a worker."""
_DISTRIBUTION = "voyager-emulator"


async def _probe_scheduler(address: str) -> None:
    """Check, with a timeout, that a Dask scheduler is at `address`.

    Dask's own client would wait for ever on an open port that belongs to another kind of server.
    """
    import distributed

    arguments = distributed.Security().get_connection_args("client")
    async with (
        asyncio.timeout(CONNECT_TIMEOUT_S),
        distributed.rpc(address, connection_args=arguments) as server,
    ):
        identity = await server.identity()
    if identity["type"] != "Scheduler":
        raise ValueError(f"that is a {identity['type']}")


class ClusterPool:
    """A connection to a scheduler that has at least one worker.

    Dask itself retries the tasks of a worker that dies.
    """

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise VoyagerError(
                f"A scheduler needs Dask. Install it: pip install '{_DISTRIBUTION}[cluster]'"
            ) from None
        self._address = address
        self._killed_worker = distributed.KilledWorker
        if not address.strip():
            raise VoyagerError("The scheduler's address is empty. Give it as tcp://HOST:8786.")
        try:
            # This thread may have an event loop already, as in a notebook.
            with ThreadPoolExecutor(1) as thread:
                thread.submit(asyncio.run, _probe_scheduler(address)).result()
            self._client = distributed.Client(
                address, timeout=CONNECT_TIMEOUT_S, set_as_default=False
            )
        except Exception as error:
            # Dask may raise any exception when another kind of server answers.
            reason = "no reply in time" if isinstance(error, TimeoutError) else error
            raise VoyagerError(
                f"No Dask scheduler answers at {address} ({reason}). "
                "Start one with `dask scheduler`, and give the address that it prints, such as tcp://HOST:8786."
            ) from None
        try:
            if not self._await_workers(WORKER_TIMEOUT_S):
                raise VoyagerError(
                    f"The Dask scheduler at {address} has no workers. Start some: dask worker {address}"
                )
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def submit(self, job: Callable[[], Any]) -> Any:
        if self._client.status != "running":
            raise self._lost()
        return self._client.submit(job, key=f"voyager-{uuid.uuid4().hex}")

    def wait(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                if future.status == "error":
                    raise
                self._outlast_any_outage()
            except self._killed_worker:
                raise WorkersLostError(
                    "One task killed every worker that tried it. Give the workers more memory."
                ) from None
            except CancelledError:
                raise self._lost() from None

    def close(self) -> None:
        # With the scheduler gone, Dask logs a traceback for the reconnection that closing cuts
        # short.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled

    def _lost(self) -> WorkersLostError:
        return WorkersLostError(
            f"The Dask scheduler at {self._address} has gone away. Start it again."
        )

    def _outlast_any_outage(self) -> None:
        if self._await_workers(0):
            return
        remedy, minutes = f"Start some: dask worker {self._address}", RETURN_TIMEOUT_S / 60
        message = (
            f"The Dask scheduler has lost all its workers. Waiting up to {minutes:g} minutes for one. "
            + remedy
        )
        warnings.warn(message, VoyagerWarning, stacklevel=1)
        if not self._await_workers(RETURN_TIMEOUT_S):
            raise WorkersLostError(
                f"The Dask scheduler has had no workers for {minutes:g} minutes. {remedy}"
            )
        self._check_versions()

    def _await_workers(self, timeout_s: float) -> bool:
        """Wait until the scheduler has a worker, and return whether it has."""
        deadline = time.monotonic() + timeout_s
        while True:
            if self._client.status != "running":
                raise self._lost()
            try:
                threads = sum(self._client.nthreads().values())
            except OSError:
                raise self._lost() from None
            if threads:
                self.size: int = threads
                return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.2)

    def _check_versions(self) -> None:
        ours = metadata.version(_DISTRIBUTION)
        for worker, theirs in self._client.run(
            metadata.version, _DISTRIBUTION, on_error="return"
        ).items():
            if theirs != ours and not isinstance(theirs, OSError):
                found = f"version {theirs}" if isinstance(theirs, str) else "no copy"
                raise VoyagerError(
                    f"The Dask worker {worker} has {found} of {_DISTRIBUTION}. Install {ours} there."
                )
