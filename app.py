"""The dashboard on the site that the environment names, for a WSGI server: `gunicorn app:server`."""

from components.application import create_app
from reports.builder import start_builder
from review.site import open_site

_site = open_site()
server = create_app(_site).server
start_builder(_site)
