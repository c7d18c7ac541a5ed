"""A process for each request, so that cancelling one is killing it, and nothing builds up.

Where it can, a job forks from a process that has already imported and exercised netrelay, and so
starts in milliseconds.
"""

import asyncio
import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import traceback
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

from netrelay.core.errors import InputError, Problem
from netrelay.core.os_errors import NO_MEMORY
from netrelay.scenario.plugins.registry import PluginSource, restore
from netrelay.scenario.reading.confinement import confine_to

_CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()
_CONTEXT: Any = multiprocessing.get_context("forkserver" if _CAN_FORK else "spawn")


class Desk(NamedTuple):
    """What a job has beside its request."""

    file: Path  # the scenario's, outside whose folder nothing may be read
    workers: int | None
    plugins: Sequence[PluginSource]
    scratch: Path = Path()  # the job's own folder, which is removed when it ends
    kept: Mapping[tuple[str, str], bytes] = {}  # what earlier jobs left, by run and kind


class Kept(NamedTuple):
    """Something for the server to keep, and not for the page."""

    run: str
    kind: str
    content: bytes


Message = dict[str, Any] | Kept
Work = Callable[[Any, Desk], Iterator[Message]]


def warm_up() -> None:
    """Start the process that jobs fork from. It and they leave Ctrl-C to the server."""
    if _CAN_FORK:
        from multiprocessing import forkserver

        _CONTEXT.set_forkserver_preload(["netrelay.explore.warm"])
        before = signal.signal(signal.SIGINT, signal.SIG_IGN)
        forkserver.ensure_running()
        signal.signal(signal.SIGINT, before)


def described(problems: Sequence[Problem], file: Path, severity: str = "") -> list[dict[str, Any]]:
    """Problems for the page, each with its line if it is in the scenario's own text."""

    def line(problem: Problem) -> int | None:
        number = problem.place.removeprefix(f"{file.name}:").partition(":")[0]
        return int(number) if number.isdecimal() else None

    return [{"text": str(p), "line": line(p), "kind": severity or p.severity} for p in problems]


def failure(text: str) -> dict[str, Any]:
    """The message that says why a request has no answer."""
    return {"problems": [{"text": text, "line": None, "kind": "error"}]}


class Job:
    """One request's process. Its last message is `done`, unless it was stopped."""

    def __init__(self, work: Work, request: object, desk: Desk) -> None:
        self._messages: asyncio.Queue[Message | None] = asyncio.Queue()
        self._loop, self._is_stopped = asyncio.get_running_loop(), False
        scratch = Path(tempfile.mkdtemp(prefix="netrelay-"))
        ours, theirs = _CONTEXT.Pipe(duplex=False)
        arguments = theirs, work, request, desk._replace(scratch=scratch)
        self._process = _CONTEXT.Process(target=_do, args=arguments)
        with theirs:
            self._process.start()
        self._ending = threading.Lock()
        threading.Thread(target=self._listen, args=(ours, scratch)).start()

    def stop(self) -> None:
        """Kill it, if it is still running. Its own workers notice, and exit."""
        with self._ending:
            if not self._is_stopped:
                self._is_stopped = True
                self._process.kill()

    async def messages(self, seconds: float | None) -> AsyncIterator[Message]:
        """What it says, until it ends or has been silent for `seconds`."""
        try:
            while message := await asyncio.wait_for(self._messages.get(), seconds):
                yield message
        except TimeoutError:
            yield failure(f"this took over {seconds:g} s, and was given up; use fewer points")
        finally:
            self.stop()

    def _listen(self, pipe: Connection, scratch: Path) -> None:
        with pipe, suppress(EOFError, OSError):
            while True:
                self._post(pipe.recv())
        self._process.join()
        with self._ending:
            if self._process.exitcode and not self._is_stopped:
                self._post(failure(f"the work was killed, most likely as {NO_MEMORY}"))
            self._is_stopped = True
            self._process.close()
        shutil.rmtree(scratch, ignore_errors=True)
        self._post(None)

    def _post(self, message: Message | None) -> None:
        with suppress(RuntimeError):  # the server has gone
            self._loop.call_soon_threadsafe(self._messages.put_nowait, message)


class _ToPage(logging.Handler):
    def __init__(self, pipe: Connection) -> None:
        super().__init__(logging.WARNING)
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        self._pipe.send({"problems": described([Problem(record.getMessage())], Path(), "warning")})


def _do(pipe: Connection, work: Work, request: object, desk: Desk) -> None:
    """A job's life. It never outlives the server, even one that is killed."""

    def follow() -> None:
        if server := multiprocessing.parent_process():
            wait([server.sentinel])
            shutil.rmtree(desk.scratch, ignore_errors=True)
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()
    logging.getLogger("netrelay").handlers = [_ToPage(pipe)]
    with suppress(BrokenPipeError):
        try:
            restore(desk.plugins)
            confine_to(desk.file.parent)
            for message in work(request, desk):
                pipe.send(message)
            pipe.send({"done": True})
        except InputError as error:
            pipe.send({"problems": described(error.problems, desk.file, "error")})
        except MemoryError:
            pipe.send(failure(NO_MEMORY))
        except Exception as error:
            traceback.print_exc()
            pipe.send(failure(f"netrelay has a fault ({error!r}); the terminal has the details"))
