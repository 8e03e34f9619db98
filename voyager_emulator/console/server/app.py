"""The web application: the page, its feed, and the requests that it can make."""

import asyncio
import json
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from importlib import resources
from typing import Any

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from scenarios.schema.files import SCENARIO_LIMIT_BYTES
from spacecraft.assembler.disassembly import instruction_text
from spacecraft.memory import WORD_BITS
from telemetry.errors import VoyagerError
from voyager_emulator.console import requests
from voyager_emulator.console.catalogue import Catalogue, uploaded_mission
from voyager_emulator.console.control_room import ControlRoom
from voyager_emulator.console.listing import listing
from voyager_emulator.console.logbook import Json
from voyager_emulator.console.pacer import BEAT_S, Pacer
from voyager_emulator.console.saving import saved_text
from voyager_emulator.console.server.feed import Feed
from voyager_emulator.console.server.guard import Guard
from voyager_emulator.console.speed import read_speed
from voyager_emulator.console.whereabouts import whereabouts
from voyager_emulator.web.sky import sky_data

PICTURE_LIMIT_BYTES = 20_000_000
REQUEST_LIMIT_BYTES = 500_000
MAX_PAGES = 64
_LONGEST_NAME = 100
_LONGEST_SILENCE_S = 0.2
# Not left to the system's table of types, which on some machines calls JavaScript plain text.
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


class TooLargeError(VoyagerError):
    pass


def build_app(
    pacer: Pacer, catalogue: Catalogue, token: str | None = None, names: Iterable[str] = ()
) -> Starlette:
    site = _Site(pacer, catalogue)
    posts = (
        site.pace,
        site.action,
        site.patch,
        site.picture,
        site.start,
        site.scenario,
        site.listing,
    )
    routes = [
        Route("/", site.page),
        Route("/static/{name}", site.page),
        Route("/shared/{name}", site.shared),
        Route("/api/sky", site.sky),
        Route("/api/whereabouts", site.whereabouts),
        Route("/api/catalogue", site.catalogue),
        Route("/api/saved.toml", site.saved),
        Route("/api/word/{word:int}", site.word),
        Route("/api/pictures/{number:int}/{layer}.png", site.stored_picture),
        Route("/api/sounds/{name}", site.sound),
        *(Route(f"/api/{post.__name__}", post, methods=["POST"]) for post in posts),
        WebSocketRoute("/api/feed", site.feed),
    ]
    guard = Middleware(Guard, token=token, names=names)
    return Starlette(routes=routes, middleware=[guard], exception_handlers={VoyagerError: _refuse})


class _Site:
    def __init__(self, pacer: Pacer, catalogue: Catalogue) -> None:
        self._pacer, self._catalogue, self._pages = pacer, catalogue, 0
        self._own, self._shared = _static_files(__package__), _static_files("voyager_emulator.web")

    async def page(self, request: Request) -> Response:
        return _file(self._own, request.path_params.get("name", "index.html"))

    async def shared(self, request: Request) -> Response:
        return _file(self._shared, request.path_params["name"])

    async def sky(self, _request: Request) -> Response:
        run = self._pacer.snapshot.sections.get("run", {})
        span_s = run.get("sky_span_s")
        return JSONResponse(span_s and await asyncio.to_thread(_sky, run["craft"], *span_s))

    async def whereabouts(self, _request: Request) -> Response:
        utc_s = await asyncio.wrap_future(self._pacer.ask(lambda room: room.run.utc_s))
        return JSONResponse(await asyncio.to_thread(whereabouts, utc_s))

    async def listing(self, request: Request) -> Response:
        body = await _json(request)
        unit, place = body.get("unit", "fds-a"), body.get("place")
        return await self._ask(lambda room: listing(room.run, unit, place))

    async def catalogue(self, _request: Request) -> Response:
        return JSONResponse(self._catalogue.view())

    async def saved(self, _request: Request) -> Response:
        text = await asyncio.wrap_future(self._pacer.ask(lambda room: saved_text(room.run)))
        headers = {"Content-Disposition": 'attachment; filename="my-mission.toml"'}
        return Response(
            text.encode(errors="replace"), headers=headers, media_type="application/toml"
        )

    async def word(self, request: Request) -> Response:
        asked = request.query_params.get("unit", "")
        unit = asked if asked in WORD_BITS else "fds-a"
        word = request.path_params["word"] % (1 << WORD_BITS[unit])
        return Response(instruction_text(unit, word), media_type="text/plain")

    async def stored_picture(self, request: Request) -> Response:
        number, layer = request.path_params["number"], request.path_params["layer"]
        for stored in self._pacer.snapshot.stored:
            if stored.facts["number"] == number and layer in stored.files:
                return Response(stored.files[layer], media_type="image/png")
        return Response(
            status_code=204
        )  # It has just left the gallery, which is no fault of the page's.

    async def sound(self, request: Request) -> Response:
        """A browser seeks in a sound only if it may ask for the rest from any byte on."""
        name = request.path_params["name"]
        if (content := self._pacer.snapshot.sound_files.get(name)) is None:
            return Response(status_code=404)
        kind = "audio/wav" if name.endswith(".wav") else "image/png"
        asked = re.fullmatch(r"bytes=(\d{1,9})-(\d{0,9})", request.headers.get("range", ""))
        first, last = (int(asked[1]), int(asked[2] or len(content))) if asked else (0, -1)
        if not first <= (last := min(last, len(content) - 1)):
            return Response(content, headers={"Accept-Ranges": "bytes"}, media_type=kind)
        headers = {"Content-Range": f"bytes {first}-{last}/{len(content)}"}
        return Response(content[first : last + 1], 206, headers, kind)

    async def pace(self, request: Request) -> Response:
        body = await _json(request)
        if "chapter" in body:
            jumping = self._pacer.jump(body["chapter"], bool(body.get("discard")))
            return JSONResponse(await asyncio.wrap_future(jumping))

        def change(room: ControlRoom) -> Json:
            if "speed" in body:
                room.speed = read_speed(body["speed"])
            if "paused" in body:
                room.pause(bool(body["paused"]))
            if body.get("step") in ("earth", "craft"):
                room.step_to_event(on_board_too=body["step"] == "craft")
            elif body.get("step") == "instruction":
                room.step_instruction()
            return {}

        return await self._ask(change)

    async def action(self, request: Request) -> Response:
        body = await _json(request)
        return await self._ask(
            lambda room: room.act(
                requests.read_action(room.run, body.get("action")), bool(body.get("check"))
            )
        )

    async def patch(self, request: Request) -> Response:
        body = await _json(request)
        unit = body.get("unit", "fds-a")
        source = body.get("source")
        only_check = bool(body.get("check"))
        return await self._ask(
            lambda room: room.act(requests.read_patch(room.run, unit, source), only_check)
        )

    async def picture(self, request: Request) -> Response:
        data, name = await _body(request, PICTURE_LIMIT_BYTES), _name(request, "The picture")

        def take(room: ControlRoom) -> Json:
            new, changes = requests.read_upload(room.run, data, name)
            return room.act(new) | {"changes": changes}

        return await self._ask(take)

    async def start(self, request: Request) -> Response:
        body = await _json(request)
        await asyncio.wrap_future(
            self._pacer.launch(lambda: self._catalogue.mission(body.get("kind"), body.get("name")))
        )
        return JSONResponse({})

    async def scenario(self, request: Request) -> Response:
        data, name = await _body(request, SCENARIO_LIMIT_BYTES), _name(request, "The scenario")
        await asyncio.wrap_future(self._pacer.launch(lambda: uploaded_mission(data, name)))
        return JSONResponse({})

    async def feed(self, socket: WebSocket) -> None:
        """The page says which view it shows, and gets one update for each time that it does."""
        if self._pages >= MAX_PAGES:
            await socket.close(1013)
            return
        self._pages += 1
        try:
            await socket.accept()
            self._pacer.watch()
            with suppress(WebSocketDisconnect):
                await self._keep_feeding(socket)
        finally:
            self._pages -= 1

    async def _keep_feeding(self, socket: WebSocket) -> None:
        feed, loop = Feed(), asyncio.get_running_loop()
        while (message := await socket.receive())["type"] == "websocket.receive":
            sees_craft, patience = message.get("text") == "craft", loop.time() + _LONGEST_SILENCE_S
            snapshot = self._pacer.snapshot
            update = feed.update(snapshot, sees_craft)
            while update is None and loop.time() < patience:
                await asyncio.sleep(BEAT_S / 4)
                if snapshot is not self._pacer.snapshot:
                    snapshot = self._pacer.snapshot
                    update = feed.update(snapshot, sees_craft)
            await socket.send_bytes(update or b"")

    async def _ask(self, request: Callable[[ControlRoom], Json]) -> Response:
        return JSONResponse(await asyncio.wrap_future(self._pacer.ask(request)))


_sky = lru_cache(maxsize=1)(sky_data)


def _static_files(package: str) -> dict[str, bytes]:
    files = (resources.files(package) / "static").iterdir()
    return {
        file.name: file.read_bytes() for file in files if file.name.rpartition(".")[2] in _TYPES
    }


def _file(files: dict[str, bytes], name: str) -> Response:
    if name not in files:
        return Response(status_code=404)
    return Response(files[name], media_type=_TYPES[name.rpartition(".")[2]])


async def _body(request: Request, limit_bytes: int) -> bytes:
    too_large = TooLargeError(
        f"That is larger than the limit here, {limit_bytes / 1e6:g} MB. Send something smaller."
    )
    data = bytearray()
    try:
        async for chunk in request.stream():
            data += chunk
            if len(data) > limit_bytes:
                raise too_large
    except ClientDisconnect:
        raise VoyagerError("The upload was cut short. Try again.") from None
    return bytes(data)


async def _json(request: Request) -> Json:
    try:
        body: Any = json.loads(await _body(request, REQUEST_LIMIT_BYTES))
        json.dumps(
            body, ensure_ascii=False
        ).encode()  # JSON can spell half a character, which no file could hold.
    except VoyagerError:
        raise
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise VoyagerError("The request must be a JSON object.")
    return body


def _name(request: Request, default: str) -> str:
    """Only for messages."""
    return request.query_params.get("name", "")[:_LONGEST_NAME] or default


async def _refuse(request: Request, error: Exception) -> Response:
    """Report a mistake. A page that checks a form as it is typed can ask for status 200."""
    status = 413 if isinstance(error, TooLargeError) else 400
    return JSONResponse(
        {"error": str(error)}, 200 if request.headers.get("prefer") == "status=200" else status
    )
