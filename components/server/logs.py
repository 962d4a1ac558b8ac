"""The server's log: one JSON object a line, with nothing in it that a user typed or a study holds.

Addresses name participants and carry search words and one-time tokens, so a request is logged by its route's
pattern. An exception's text can quote any value, so an exception is logged by its type and place.
"""

import json
import logging
import os
import secrets
import threading
import time
import warnings
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import PurePath
from traceback import walk_tb

from flask import Flask, Response, g, has_request_context, request

from review.site import StoreUnavailable

log = logging.getLogger("cohortgate")

_OWN_LOGGERS = ("cohortgate", "components.", "reports.", "review.")


def request_id() -> str:
    if "request_id" not in g:
        g.request_id = secrets.token_hex(6)
    return g.request_id


def note_page(pattern: str) -> None:
    """All pages share one route, so the log names the page too."""
    g.page_pattern = pattern


def install(server: Flask) -> None:
    @server.before_request
    def start_clock() -> None:
        g.request_began = time.perf_counter()

    @server.after_request
    def record(response: Response) -> Response:
        response.headers["X-Request-ID"] = request_id()
        facts = {
            "client": request.remote_addr,
            "method": request.method,
            "route": request.url_rule and request.url_rule.rule,
            "page": g.get("page_pattern"),
            "status": response.status_code,
            "ms": round(1000 * (time.perf_counter() - g.request_began)),
        }
        log.info("Request", extra={"facts": facts})
        return response


def log_as_json() -> None:
    """Send all that this process logs to standard error, warnings and the last words of threads included."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(handlers=[handler], force=True)
    log.setLevel(logging.INFO)
    warnings.showwarning = _log_warning
    threading.excepthook = lambda ended: log.error("A thread ended", exc_info=ended.exc_value)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        error = record.exc_info[1] if record.exc_info else None
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "process": record.process,
            "request": request_id() if has_request_context() else None,
            "message": _message(record),
            **getattr(record, "facts", {}),
            "errors": [_described(link) for link in _chain(error)] or None,
        }
        return json.dumps({name: value for name, value in entry.items() if value is not None})


def _message(record: logging.LogRecord) -> str:
    """A library may quote a request or a value, so the log says only where it spoke."""
    if record.name.startswith(_OWN_LOGGERS):
        return record.getMessage()
    return f"Message from {record.name} at {_place(record.pathname, record.lineno)}"


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _described(error: BaseException) -> dict[str, object]:
    stack = [
        f"{_place(frame.f_code.co_filename, line)} {frame.f_code.co_name}"
        for frame, line in walk_tb(error.__traceback__)
    ]
    described: dict[str, object] = {"type": type(error).__name__, "stack": stack}
    if isinstance(error, StoreUnavailable):
        described["cause"] = str(error)
    elif isinstance(error, OSError) and isinstance(error.errno, int):
        described["cause"] = os.strerror(error.errno)
    return described


def _log_warning(
    message: object,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: object = None,
) -> None:
    log.warning("%s at %s", category.__name__, _place(filename, lineno))


def _place(filename: str, line: int) -> str:
    return f"{'/'.join(PurePath(filename).parts[-2:])}:{line}"
