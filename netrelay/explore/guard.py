"""Who may talk to the live page's server: this machine's browser, with the token, and no other.

Any site that the user visits can send requests to a local port, and can point a name of its own at
it. So the Host must be loopback's, and any Origin must be the page itself.
"""

import re
import secrets

from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from netrelay.explore.requests import MAX_BODY_BYTES

_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")  # any port, as a tunnel may differ


class Guard:
    """Refuses strangers' requests, and those that are too large, before `app` sees them.

    The token is in the query of the first page, and leads the path of everything else.
    """

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer as an ASGI application does."""
        refusal = self._refusal(Request(scope))
        app = PlainTextResponse(f"{refusal[1]}\n", refusal[0]) if refusal else self._app
        await app(scope, receive, send)

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        headers, path = request.headers, request.scope["path"]
        if not _LOOPBACK.fullmatch(host := headers.get("host", "")):
            return 403, "This page answers only as 127.0.0.1 or localhost."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "This page answers no other site."
        token = request.query_params.get("token", "") if path == "/" else path[1:].split("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            return 403, "The token is missing or wrong; open the whole address that was printed."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        if int(headers.get("content-length", 0)) > MAX_BODY_BYTES:
            cure = "put a large site in a file, and name it in network.file"
            return 413, f"The scenario is over {MAX_BODY_BYTES >> 20} MB; {cure}."
        return None
