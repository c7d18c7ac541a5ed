import http.client
import json
import signal
import subprocess
import sys
from contextlib import closing
from urllib.parse import urlsplit

import pytest

SCENARIO = """\
title: "<b id=x>Bold</b> & co"
network:
  nodes:
    S: {position: [0, 0]}
    R1: {position: [0.5, 0]}  # the mast
    D: {position: [1, 0]}
channel: block
modulation: bpsk
relay: amplify
frame: {symbols: 10}
sweep:
  snr_db: [0, 6]
stop: {precision: 0.03}
"""


class Server:
    """`netrelay explore`, on a scenario in `folder`."""

    def __init__(self, folder, *options):
        self.folder, self.text = folder, SCENARIO
        (folder / "mine.yaml").write_text(SCENARIO)
        command = [
            sys.executable,
            "-m",
            "netrelay",
            "explore",
            folder / "mine.yaml",
            "--no-browser",
        ]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen([*command, *options], **pipes, start_new_session=True)
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")

    def open(self, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        data = None if body is None else json.dumps(body)
        connection.request("POST" if data else "GET", path, data, headers | {"Connection": "close"})
        return closing(connection.getresponse())

    def status(self, path, body=None, **headers):
        with self.open(path, body, **headers) as response:
            return response.status

    def ask(self, kind, /, **request):
        with self.open(f"/{self.token}/{kind}", request) as response:
            return [json.loads(line) for line in response]

    def stop(self):
        """What it printed on stderr."""
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=30)[1]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("explore") / "site").mkdir()
    own = Server(folder)
    yield own
    assert "Traceback" not in own.stop()


@pytest.fixture
def own_server(tmp_path):
    own = Server(tmp_path, "--workers", "2")
    yield own
    own.process.kill()
