"""The live page's routes. A POST starts a job, and is answered by a line of JSON per message."""

import json
from collections.abc import AsyncIterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from netrelay.core.os_errors import explained
from netrelay.explore import answers, downloads, requests
from netrelay.explore.jobs import Desk, Job, Kept, Work, failure

_PAGE = Path(__file__).with_name("page")
_PRIVATE = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}
_PAGE_POLICY = "default-src 'self'; img-src blob: data:; frame-ancestors 'none'; form-action 'none'"
# A trace is one file with its scripts inside. In its sandbox, they can reach nothing.
_TRACE_POLICY = (
    "sandbox allow-scripts; default-src 'none'; img-src data:; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'"
)


class _Kind(NamedTuple):
    request: type[requests.AboutScenario]
    work: Work
    seconds: float | None  # that it may be silent for


_KINDS = {
    "change": _Kind(requests.Change, answers.change, 60),
    "run": _Kind(requests.Run, answers.run, None),
    "theory": _Kind(requests.Run, answers.theory, 300),
    "trace": _Kind(requests.AboutScenario, answers.trace, 120),
    "heat": _Kind(requests.HeatMap, answers.heat, None),
    "download": _Kind(requests.Download, downloads.download, 120),
}


class LivePage:
    """Runs at most one job of each kind, and keeps the latest results and trace."""

    def __init__(self, desk: Desk, text: str, token: str) -> None:
        self._desk, self._text, self._token = desk, text, token
        self._jobs: dict[str, Job] = {}
        self._kept: dict[tuple[str, str], bytes] = {}
        routes = [
            Route("/scenario", self._scenario),
            Route("/trace.html", self._trace),
            *(Route(f"/{kind}", partial(self._ask, kind), methods=["POST"]) for kind in _KINDS),
            Mount("/page", StaticFiles(directory=_PAGE)),
        ]
        self.app = Starlette(routes=[Route("/", self._index), Mount(f"/{token}", routes=routes)])

    def stop(self) -> None:
        """Kill every job."""
        for job in self._jobs.values():
            job.stop()

    async def _index(self, request: Request) -> Response:
        page = (_PAGE / "page.html").read_text("utf-8").replace("{token}", self._token)
        return HTMLResponse(page, headers=_PRIVATE | {"Content-Security-Policy": _PAGE_POLICY})

    async def _scenario(self, request: Request) -> Response:
        start = {"name": self._desk.file.name, "text": self._text}
        return Response(json.dumps(start), headers=_PRIVATE, media_type="application/json")

    async def _trace(self, request: Request) -> Response:
        headers = _PRIVATE | {"Content-Security-Policy": _TRACE_POLICY}
        return HTMLResponse(self._kept.get(("", "trace"), b""), headers=headers)

    async def _ask(self, name: str, request: Request) -> Response:
        kind = _KINDS[name]
        try:
            asked = kind.request.model_validate_json(await request.body())
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"]))
            return PlainTextResponse(f"This request is refused: {where}: {fault['msg']}.\n", 400)
        if name in self._jobs:
            self._jobs[name].stop()
        if isinstance(asked, requests.Run):
            wanted = {"", asked.run, *asked.pinned}
            self._kept = {key: own for key, own in self._kept.items() if key[0] in wanted}
        desk = self._desk._replace(kept=self._kept if name == "download" else {})
        try:
            job = self._jobs[name] = Job(kind.work, asked, desk)
        except OSError as error:
            return Response(_line(failure(explained("cannot start a process", error))))
        return StreamingResponse(self._lines(job, kind.seconds), media_type="application/x-ndjson")

    async def _lines(self, job: Job, seconds: float | None) -> AsyncIterator[str]:
        try:
            async for message in job.messages(seconds):
                if isinstance(message, Kept):
                    self._kept[message.run, message.kind] = message.content
                else:
                    yield _line(message)
        finally:  # also if the page was closed
            job.stop()


def _line(message: dict[str, Any]) -> str:
    return json.dumps(message) + "\n"
