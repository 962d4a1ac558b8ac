"""The dashboard on the site that the environment names, for a WSGI server: `gunicorn app:server`."""

import atexit

from components.application import create_app
from components.server.logs import log_as_json
from components.server.proxy import Proxy
from reports.builder import start_builder
from reports.warming import warm
from review.site import check_ready, open_site

log_as_json()
_site = open_site()
check_ready(_site)
server = create_app(_site, Proxy.from_environment()).server
warm(_site)
atexit.register(start_builder(_site).stop)
