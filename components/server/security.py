"""What protects every response: the session cookie, the CSRF token and the browser's content policy."""

import hmac

from dash import Dash
from flask import Flask, Response, request
from flask.sessions import SecureCookieSessionInterface
from flask_wtf.csrf import CSRFProtect, generate_csrf

from review.site import Site
from review.transfers.uploads import MOST_BYTES

_CONTENT_POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; object-src 'none'; base-uri 'self'; form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
_YEAR_SECONDS = 365 * 24 * 3600
_FORM_OVERHEAD = 2_000_000  # room for the largest study file, or for the headers of many files
_CACHEABLE = ("/assets/", "/_dash-component-suites/")


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def install(app: Dash, site: Site) -> None:
    server = app.server
    server.session_interface = _Sessions()
    server.config.update(
        SECRET_KEY=hmac.digest(site.secret, b"sessions", "sha256"),
        SESSION_COOKIE_SAMESITE="Lax",
        # The token lasts as long as the session. By default, a tab would stop working after an hour.
        WTF_CSRF_TIME_LIMIT=None,
        # A larger request is refused by its header, before any of it is read.
        MAX_CONTENT_LENGTH=MOST_BYTES + _FORM_OVERHEAD,
        MAX_FORM_MEMORY_SIZE=_FORM_OVERHEAD,
    )
    CSRFProtect(server)

    @server.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if request.is_secure:
            response.headers["Strict-Transport-Security"] = f"max-age={_YEAR_SECONDS}"
        if not request.path.startswith(_CACHEABLE):
            response.headers["Cache-Control"] = "no-store"
        if response.mimetype == "text/html":
            hashes = " ".join(app.csp_hashes())
            response.headers["Content-Security-Policy"] = _CONTENT_POLICY.format(hashes=hashes)
            # Dash copies this cookie into a header of each callback, so scripts must be able to read it.
            response.set_cookie("_csrf_token", generate_csrf(), samesite="Lax", secure=request.is_secure)
        return response
