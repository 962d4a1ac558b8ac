"""Studies: each study that the reader has a role in."""

from dash import html

from components.routing import page
from components.visit import Visit, address
from components.widgets import Content, card, heading
from review.studies import readable_studies


@page("/", "Studies", nav=0)
def studies(visit: Visit) -> Content:
    links = [html.A(id, href=address("studies", id)) for id in readable_studies(visit.site, visit.actor)]
    return [heading("Studies"), card("", *links)]
