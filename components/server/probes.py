"""`/healthz` and `/readyz`. They answer ahead of the application, as a probe has no session or public host name."""

from collections.abc import Iterable
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Response

from analytics.refusal import Refusal
from components.server.logs import log
from review.site import Site, check_ready


def with_probes(application: WSGIApplication, site: Site) -> WSGIApplication:
    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO")
        if path not in ("/healthz", "/readyz"):
            return application(environ, start_response)
        well = path == "/healthz" or _is_ready(site)
        response = Response("ok") if well else Response("not ready", HTTPStatus.SERVICE_UNAVAILABLE)
        response.cache_control.no_store = True
        return response(environ, start_response)

    return answer


def _is_ready(site: Site) -> bool:
    try:
        check_ready(site)
    except Refusal as refusal:
        log.error("Not ready: %s", refusal)
        return False
    return True
