"""What the reader sees when a page or a part of it fails: a reason, never a traceback or a blank."""

from collections.abc import Callable
from http import HTTPStatus
from typing import TypeVar

from flask import Flask, has_request_context, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from analytics.refusal import Refusal
from components.server.logs import log, request_id
from review.site import StoreUnavailable

T = TypeVar("T")

_FAULT = "CohortGate met a fault of its own here."
_UNAVAILABLE = "CohortGate cannot use its database just now. Try again in a minute."


def explained(attempt: Callable[[], T], instead: Callable[[str], T]) -> T:
    try:
        return attempt()
    except Exception as error:
        return instead(_reason(error))


def install(server: Flask) -> None:
    @server.errorhandler(Exception)
    def failed(error: Exception) -> ResponseReturnValue:
        if isinstance(error, HTTPException):
            return error
        status = HTTPStatus.INTERNAL_SERVER_ERROR
        if isinstance(error, Refusal):
            status = (
                HTTPStatus.SERVICE_UNAVAILABLE if isinstance(error, StoreUnavailable) else HTTPStatus.CONFLICT
            )
        if request.path.startswith(("/_", "/forms/")):
            return {"refusal": _reason(error)}, status
        # Not `render_template`, which looks up who is signed in: that may be what failed.
        return server.jinja_env.get_template("failure.html").render(reason=_reason(error)), status


def _reason(error: Exception) -> str:
    """Whatever is not the reader's to put right goes to the log, and the reader gets its reference."""
    if isinstance(error, StoreUnavailable):
        reason = _UNAVAILABLE
    elif isinstance(error, Refusal):
        return str(error)
    else:
        reason = _FAULT
    log.error(reason, exc_info=error)
    if not has_request_context():
        return reason
    return f"{reason} Your administrator can find the details under the reference {request_id()}."
