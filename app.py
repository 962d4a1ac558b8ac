"""The dashboard on the site that the environment names, for a WSGI server: `gunicorn app:server`."""

from components.application import create_app
from review.site import open_site

server = create_app(open_site()).server
