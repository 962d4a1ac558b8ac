"""`cohortgate serve`"""

import argparse
import atexit
import logging
import socket
import sys
from typing import Any

from flask import Flask

from analytics.refusal import Refusal
from components.application import create_app
from components.server.logs import log, log_as_json
from components.server.proxy import Proxy
from reports.builder import start_builder
from reports.warming import warm
from review.people.invitations import setup_token
from review.site import Site, check_ready, open_site


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8050, metavar="N", help="default: %(default)s")
    parser.add_argument(
        "--workers", type=int, default=2, metavar="N", help="processes (default: %(default)s)"
    )


def run(arguments: argparse.Namespace) -> int:
    if sys.platform == "win32":
        raise Refusal("cohortgate serve needs gunicorn, which does not run on Windows. Use the Docker image.")
    if arguments.workers < 1 or not 0 <= arguments.port <= 65535:
        raise Refusal("Give at least one worker, and a port from 0 to 65535.")
    proxy = Proxy.from_environment()
    site = open_site()
    check_ready(site)
    # Built before the workers fork, so that one that is replaced while the database is away still starts.
    server = create_app(site, proxy).server
    listener = _listening(arguments.host, arguments.port)
    _offer_set_up(site, arguments.host, listener.getsockname()[1])
    site.database.close()
    _serve(server, site, listener, arguments.workers)
    return 0


def _offer_set_up(site: Site, host: str, port: int) -> None:
    """On the terminal and not in the log: whoever has the link becomes the administrator."""
    if token := setup_token(site):
        host = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        print("This site has no administrator yet. To set it up, open this link (behind a proxy, its path):")
        print(f"http://{host}:{port}/set-up?token={token}", flush=True)


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise Refusal(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def _serve(server: Flask, site: Site, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.glogging import Logger

    class SharedLog(Logger):
        """The master never sees a request, so its words are logged in full. A worker's count as a library's."""

        def setup(self, cfg: object) -> None:
            self.error_log = log
            self._access_log_enabled = False

    def start_worker(worker: Any) -> None:
        worker.log.error_log = logging.getLogger("gunicorn")
        warm(site)
        atexit.register(start_builder(site).stop)  # a restart lets the snapshot in hand be finished

    settings = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "threads": 4,
        "timeout": 120,
        "control_socket_disable": True,
        "forwarded_allow_ips": "",  # COHORTGATE_PROXIES alone says whether such headers count
        "logger_class": SharedLog,
        "post_worker_init": start_worker,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    log_as_json()
    Server().run()
