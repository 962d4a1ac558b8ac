"""What stands between the browser and this server. Without these settings, no forwarded header is believed."""

import os
import re
from dataclasses import dataclass
from http import HTTPStatus

from flask import Flask, Response, request
from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.sansio.utils import host_is_trusted

from analytics.refusal import Refusal

_HOST_NAME = re.compile(r"\.?[a-z0-9-]+(\.[a-z0-9-]+)*|\[[0-9a-f:]+\]")


@dataclass(frozen=True)
class Proxy:
    """`https` says that browsers always come over TLS; `hops` counts the proxies that add forwarded headers."""

    https: bool = False
    hosts: tuple[str, ...] = ()
    hops: int = 0

    @classmethod
    def from_environment(cls) -> "Proxy":
        https = _setting("HTTPS") or "false"
        if https not in ("true", "false", "1", "0"):
            raise Refusal(f'COHORTGATE_HTTPS should be true or false, not "{https}".')
        hops = _setting("PROXIES") or "0"
        if not re.fullmatch("[0-9]", hops):
            raise Refusal(f'COHORTGATE_PROXIES should be the number of proxies, such as 1, not "{hops}".')
        hosts = tuple(_setting("TRUSTED_HOSTS").replace(",", " ").split())
        for host in hosts:
            if not _HOST_NAME.fullmatch(host):
                raise Refusal(
                    f'COHORTGATE_TRUSTED_HOSTS should list host names without scheme or port, not "{host}".'
                )
        return cls(https in ("true", "1"), hosts, int(hops))


def install(server: Flask, proxy: Proxy) -> None:
    if proxy.hops:
        # Each proxy adds to X-Forwarded-For. The other two headers hold one value, however many there are.
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=proxy.hops, x_proto=1, x_host=1)  # type: ignore[method-assign]

    @server.before_request
    def as_the_browser_sent_it() -> Response | None:
        if proxy.https:
            request.scheme = "https"
        if proxy.hosts and not host_is_trusted(request.host.lower(), proxy.hosts):
            refusal = "CohortGate is not served under this host name. See COHORTGATE_TRUSTED_HOSTS."
            return Response(refusal, HTTPStatus.BAD_REQUEST, mimetype="text/plain")
        return None


def _setting(name: str) -> str:
    return os.environ.get(f"COHORTGATE_{name}", "").strip().lower()
