"""`cohortgate serve`"""

import argparse
import sys
from typing import Any

from analytics.refusal import Refusal
from review.site import open_site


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
    from gunicorn.app.base import BaseApplication

    # Here, so that a fault in the store is one clear message and not a crash in every worker.
    open_site().database.close()
    host = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
    settings = {
        "bind": f"{host}:{arguments.port}",
        "workers": arguments.workers,
        "threads": 4,
        "timeout": 120,
        "control_socket_disable": True,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            from app import server

            return server

    Server().run()
    return 0
