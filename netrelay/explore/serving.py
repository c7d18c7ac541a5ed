"""Starting and stopping the live page's server."""

import secrets
import signal
import socket
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from types import FrameType

import uvicorn
from typing_extensions import override

from netrelay.core.errors import InputError
from netrelay.explore.guard import Guard
from netrelay.explore.jobs import Desk, warm_up
from netrelay.scenario.bundled import locate
from netrelay.scenario.plugins.registry import sources
from netrelay.scenario.reading.text import decode

_LOOPBACK = "127.0.0.1"
_MOST_CONNECTIONS = 64


class _Server(uvicorn.Server):
    """Kills the jobs as it stops, or it would wait for their answers."""

    stop_jobs: Callable[[], None]

    @override
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.stop_jobs()
        await super().shutdown(sockets)

    @override
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.should_exit = True  # stopping is how this command ends, and no interruption


def serve(
    scenario: str,
    port: int,
    workers: int | None,
    announce: Callable[[str], None],
    open_browser: bool,
) -> None:
    """Serve a scenario's page until Ctrl-C. One with mistakes opens too, with them marked."""
    file = locate(scenario).absolute()
    text, token = decode(file).text, secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0].lower()
        raise InputError(f"--port {port}: {cause}; choose another, or leave it out") from None
    warm_up()
    from netrelay.explore.app import LivePage  # meanwhile

    page = LivePage(Desk(file, workers, sources()), text, token)
    config = uvicorn.Config(
        Guard(page.app, token),
        ws="none",
        lifespan="off",
        log_level="error",
        proxy_headers=False,
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_graceful_shutdown=2,
    )
    server = _Server(config)
    server.stop_jobs = page.stop
    for number in signal.SIGINT, signal.SIGTERM:  # until the server takes them over
        signal.signal(number, server.handle_exit)
    address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
    announce(address)
    if open_browser:
        with suppress(webbrowser.Error):
            webbrowser.open(address)
    with listener:
        server.run([listener])
    page.stop()
