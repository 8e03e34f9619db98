"""Who may use the console. Every request and WebSocket passes through here first."""

import ipaddress
import re
import secrets
from collections.abc import Iterable

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::(\d{1,5}))?")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Refuses requests that another site's page makes a browser send.

    Such a request has a foreign Origin, or a foreign Host if the site has pointed its name at our
    address. With a `token` the console is on a network, so it also answers to `names` and to any
    numeric address. Each browser must then show the token once, and a cookie holds it afterwards.
    """

    def __init__(self, app: ASGIApp, token: str | None = None, names: Iterable[str] = ()) -> None:
        self._app, self._token = app, token
        self._names = {*LOOPBACK_NAMES, *(name.lower() for name in names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-cache")
            await send(message)

        answer = None if scope["type"] == "lifespan" else self._refusal(HTTPConnection(scope))
        if answer and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await (answer or self._app)(scope, receive, send_guarded)

    def _refusal(self, connection: HTTPConnection) -> Response | None:
        headers = connection.headers
        host = headers.get("host", "").lower()
        parts = _HOST.fullmatch(host)
        if not parts or not self._is_ours(parts[1] or parts[2]):
            return PlainTextResponse("The console does not answer to that host name.", 403)
        is_visit = connection.scope.get("method") == "GET" and connection.scope["path"] == "/"
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_visit
        if is_foreign or any(
            origin.lower() != f"http://{host}" for origin in headers.getlist("origin")
        ):
            return PlainTextResponse("The console does not answer other sites' pages.", 403)
        if self._token is None:
            return None
        cookie = f"voyager-console-{parts[3] or 80}"  # Cookies do not tell ports apart.
        if is_visit and self._is_token(connection.query_params.get("token")):
            welcome = RedirectResponse("/", 303)
            welcome.set_cookie(cookie, self._token, httponly=True, samesite="lax")
            return welcome
        if self._is_token(connection.cookies.get(cookie)):
            return None
        return PlainTextResponse(
            "This console needs its token. Open the whole address that it printed.", 403
        )

    def _is_ours(self, name: str) -> bool:
        if name in self._names:
            return True
        try:
            ipaddress.ip_address(name)
        except ValueError:
            return False
        return self._token is not None

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest(
            (given or "").encode(errors="replace"), (self._token or "").encode()
        )
