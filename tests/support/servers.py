"""`cohortgate serve` as a process of its own on loopback, and a client that reaches it over real HTTP."""

import gzip
import json
import os
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from itertools import cycle
from pathlib import Path
from urllib.parse import quote

from werkzeug import Request, Response
from werkzeug.test import Client as WsgiClient

from tests.support.postgresql import free_port
from tests.support.project import ROOT

FROM_SOURCE = (sys.executable, "-m", "cli")


@dataclass
class Server:
    port: int
    process: subprocess.Popen
    log_file: Path

    def log(self):
        return [json.loads(line) for line in self.log_file.read_text().splitlines()]

    def status(self, path):
        try:
            return http_to(self).get(path).status_code
        except ConnectionError:
            assert self.process.poll() is None, self.log_file.read_text()
            return None


@contextmanager
def serving(log_file, command=FROM_SOURCE, cwd=ROOT, workers=1, **environment):
    port = free_port()
    words = [*command, "serve", "--port", str(port), "--workers", str(workers)]
    with (
        log_file.open("w") as log,
        subprocess.Popen(
            words, cwd=cwd, env=os.environ | environment, stdout=subprocess.DEVNULL, stderr=log
        ) as process,
    ):
        try:
            server = Server(port, process, log_file)
            wait_until(lambda: server.status("/readyz") == 200)
            yield server
        finally:
            process.terminate()


def http_to(*servers):
    """Keeps cookies as a browser does, and sends each request to the next of these servers."""
    turns = cycle(servers)

    @Request.application
    def relay(request):
        with closing(HTTPConnection("127.0.0.1", next(turns).port, timeout=120)) as connection:
            address = (
                quote(request.environ["PATH_INFO"], encoding="latin-1")
                + "?"
                + request.environ["QUERY_STRING"]
            )
            headers = {**request.headers, "Accept-Encoding": "gzip"}
            connection.request(request.method, address.removesuffix("?"), request.get_data(), headers)
            answer = connection.getresponse()
            body = gzip.decompress(answer.read()) if answer.getheader("Content-Encoding") else answer.read()
            return Response(body, answer.status, answer.getheaders())

    return WsgiClient(relay)


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (met := condition()):
        assert time.monotonic() < deadline, "Waited in vain."
        time.sleep(0.2)
    return met
