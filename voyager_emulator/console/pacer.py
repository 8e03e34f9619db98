"""The thread that flies the run. Other threads queue requests, and read its latest snapshot."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from telemetry.errors import VoyagerError
from voyager_emulator.console.control_room import ControlRoom, Snapshot
from voyager_emulator.console.logbook import Json
from voyager_emulator.console.mission import Mission

T = TypeVar("T")

BEAT_S = 1 / 25
_LONGEST_BEAT_S = 0.25
"""After a longer stall, such as a laptop's sleep, time does not leap."""
_MAX_WAITING_REQUESTS = 64


class Pacer:
    """Time starts when `watch` is first called, so that the page does not miss the beginning."""

    def __init__(self, mission: Mission) -> None:
        self.snapshot = Snapshot()
        self._mission = mission
        self._room: ControlRoom | None = None
        self._requests: queue.Queue[tuple[Callable[[ControlRoom], Any], Future[Any]]] = (
            queue.Queue()
        )
        self._watched, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._live, name="pacer", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def watch(self) -> None:
        self._watched.set()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=2)  # It may be compiling, which is not worth waiting for.

    def ask(self, request: Callable[[ControlRoom], T]) -> Future[T]:
        """Call `request` between two steps. When the future is done, the snapshot shows its effect."""
        if self._stopping.is_set():
            raise VoyagerError("The emulator has stopped. Start the console again.")
        if self._requests.qsize() >= _MAX_WAITING_REQUESTS:
            raise VoyagerError("The emulator is busy. Try again in a moment.")
        future: Future[T] = Future()
        self._requests.put((request, future))
        return future

    def launch(self, prepare: Callable[[], Mission]) -> Future[None]:
        """Fly another mission instead. If `prepare` refuses, the old one goes on."""

        def swap(old: ControlRoom) -> None:
            self._room = ControlRoom(prepare())
            old.run.close()

        return self.ask(swap)

    def jump(self, number: Any, may_discard: bool) -> Future[Json]:
        """Go to a chapter. If that would lose what the user has done, only say so."""

        def go(room: ControlRoom) -> Json:
            chapters = room.mission.chapters
            if type(number) is not int or not 0 <= number < len(chapters):
                raise VoyagerError("There is no such chapter. Choose one from the list.")
            if not room.can_fly_to(chapters[number]):
                if room.run.added and not may_discard:
                    return {"would_lose": len(room.run.added)}
                old, room = room, ControlRoom(room.mission.restarted_for(chapters[number]))
                room.speed, room.is_paused, self._room = old.speed, old.is_paused, room
                old.run.close()
            room.fly_to(chapters[number])
            return {}

        return self.ask(go)

    def _live(self) -> None:
        try:
            self._room = ControlRoom(self._mission)
            self.snapshot = self._room.snapshot()
            self._room.run.warm_up()
        except Exception as error:
            self.snapshot = Snapshot({"pace": {"trouble": _explain(error)}})
            self._stopping.set()
            return
        del self._mission
        last_beat = time.monotonic()
        while not self._stopping.is_set():
            with suppress(queue.Empty):
                self._serve(
                    *self._requests.get(timeout=max(last_beat + BEAT_S - time.monotonic(), 0.002))
                )
            now = time.monotonic()
            if now - last_beat >= BEAT_S:
                if self._watched.is_set() and self._room.is_moving:
                    self._beat(self._room, min(now - last_beat, _LONGEST_BEAT_S))
                last_beat = now
        self._room.run.close()

    def _beat(self, room: ControlRoom, wall_s: float) -> None:
        try:
            room.pass_time(wall_s, time.monotonic() + BEAT_S)
            self.snapshot = room.snapshot()
        except Exception as error:
            room.trouble = _explain(error)
            pace = self.snapshot.sections["pace"] | {"trouble": room.trouble, "measured": 0}
            self.snapshot = replace(self.snapshot, sections=self.snapshot.sections | {"pace": pace})

    def _serve(self, request: Callable[[ControlRoom], T], future: Future[T]) -> None:
        if self._room is None or not future.set_running_or_notify_cancel():
            return
        try:
            result = request(self._room)
            self.snapshot = self._room.snapshot()
        except Exception as error:
            future.set_exception(error)
        else:
            future.set_result(result)


def _explain(error: Exception) -> str:
    if not isinstance(error, VoyagerError | OSError):
        logging.getLogger(__name__).error("The run has stopped.", exc_info=error)
    return f"The run has stopped: {error}. You can still save it, or start another."
