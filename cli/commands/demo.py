"""`cohortgate demo`"""

import argparse
import logging
import signal
import socket
import sys
import webbrowser
from threading import Thread

from werkzeug.serving import make_server

from analytics.refusal import Refusal
from cli.demo.home import demo_folder
from cli.demo.workers import fill, start_building
from components.application import create_app
from review.people.accounts import DEMO_PASSWORD
from review.site import home_folder, site_in, utc_now

# Anyone who reaches the demo can sign in, so it never listens on another address.
_HOST = "127.0.0.1"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=8050, metavar="N", help="default: %(default)s; 0 takes any free one"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--reset", action="store_true", help="discard what was signed or imported in earlier runs"
    )


def run(arguments: argparse.Namespace) -> int:
    # The port comes first: nobody should wait for the studies only to learn that it is taken.
    with _listening(arguments.port) as listener:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers are ended too
        folder = demo_folder(home_folder() / "demo", utc_now(), fill, reset=arguments.reset)
        site = site_in(folder, demo=True)
        port = listener.getsockname()[1]
        server = make_server(_HOST, port, create_app(site).server, threaded=True, fd=listener.fileno())
        logging.getLogger("werkzeug").setLevel(logging.WARNING)
        address = f"http://{_HOST}:{port}/"
        print(address, flush=True)
        print(f'Every account\'s password is "{DEMO_PASSWORD}". Stop with Ctrl+C.', file=sys.stderr)
        if not arguments.no_browser:
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        start_building(folder)
        server.serve_forever()
    return 0


def _listening(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise Refusal("Give a port from 0 to 65535.")
    try:
        return socket.create_server((_HOST, port))
    except OSError:
        raise Refusal(f"Port {port} is in use or not allowed. Choose another with --port.") from None
