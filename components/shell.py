"""The frame around every page: what is being read, by whom, and where else they can go."""

from dash import html
from dash.development.base_component import Component

from analytics.wording import day_and_time, listed
from components.committee.sitting import pin_banner
from components.navigation import navigation
from components.routing import Page
from components.scripted import Control
from components.visit import Visit
from components.widgets import Content, attributes, badge, row
from reports.results import Tone
from review.access import Role
from review.reading import NoDataYet, Reading
from review.studies import readable_studies


def shell(visit: Visit, page: Page | None, content: Content) -> Component:
    reading = _reading(visit)
    restricted = reading is not None and reading.restricted
    title = [page.title if page else "Not found", *reversed(list(visit.names.values())), "CohortGate"]
    return html.Div(
        [
            html.A("Skip to the content", href="#content", className="skip"),
            html.Header([_top_bar(visit, reading), *_banners(visit, reading)], className="masthead"),
            html.Aside([_brand(), navigation(visit, page, reading), _account(visit)], className="sidebar"),
            html.Main(content, id="content", tabIndex=-1),
        ],
        className="shell restricted" if restricted else "shell",
        **attributes(data_title=" · ".join(title), data_evidence=str(reading.evidence) if reading else None),
    )


def study_badges(reading: Reading) -> list[Component]:
    simulated = [badge("Simulated data")] if reading.study.simulated else []
    if reading.restricted:
        return [html.Span(reading.blinding, className="badge unblinded"), *simulated]
    return [badge(reading.blinding, Tone.ACCENT), *simulated]


def _reading(visit: Visit) -> Reading | None:
    try:
        return visit.reading if "study" in visit.names else None
    except NoDataYet:
        return None


def _brand() -> Component:
    return html.A([html.Img(src="/assets/logo.svg", alt=""), "CohortGate"], href="/", className="brand")


def _top_bar(visit: Visit, reading: Reading | None) -> Component:
    menu = html.Button("Menu", className="button menu", **attributes(aria_expanded="false"))
    if reading is None:
        name = html.Div(
            html.Strong(visit.names.get("study", "Dose-escalation review")), className="provenance"
        )
        searches = not visit.names and readable_studies(visit.site, visit.actor)
        return html.Div([menu, name, _search(visit, "/search") if searches else None], className="bar")
    study, cut = reading.study, reading.cut
    facts = [
        html.A(study.id, href=visit.study_href(), title=study.title, className="study-name"),
        html.Span(f"Data cut {cut.number}"),
        html.Span(f"Cut-off {day_and_time(cut.cutoff)}"),
        *study_badges(reading),
    ]
    return html.Div(
        [menu, html.Div(facts, className="provenance"), _search(visit, visit.study_href("search"))],
        className="bar",
    )


def _search(visit: Visit, href: str) -> Component:
    box = Control(
        type="search",
        name="q",
        defaultValue=visit.query.get("q", ""),
        placeholder="Find a participant, term or test",
        required=True,
        **attributes(aria_label="Find a participant, term or test"),
    )
    return html.Form(box, action=href, method="get", role="search", className="find")


def _banners(visit: Visit, reading: Reading | None) -> list[Component]:
    banners: list[Component] = []
    if reading and reading.restricted:
        warning = "This shows the treatment allocation. Do not share your screen with the committee."
        banners.append(html.P([html.Strong("Unblinded view. "), warning], className="banner unblinded"))
    if "study" in visit.names and visit.access.unconfirmed:
        text = "You cannot sign or act in your role until another member of the study confirms you. "
        link = html.A("See the members", href=visit.study_href("members", as_of=None))
        banners.append(html.P([html.Strong("Not confirmed. "), text, link], className="banner unconfirmed"))
    if reading and visit.as_of is not None:
        text = f"This is the study as it stood at entry {reading.evidence} of its audit trail. Nothing can be changed. "
        today = html.A("Return to the present", href=visit.href(as_of=None))
        banners.append(html.P([html.Strong("Past view. "), text, today], className="banner past"))
    if reading and (pinned := pin_banner(visit)) is not None:
        banners.append(pinned)
    return banners


def _account(visit: Visit) -> Component:
    roles = [role.label for role in Role if role in visit.access.roles] if "study" in visit.names else []
    standing = listed(roles)
    return html.Div(
        [
            html.Strong(visit.actor.name),
            html.Span(standing) if standing and standing != visit.actor.name else None,
            row(
                html.A("My account", href="/account"),
                html.Form(html.Button("Sign out", className="link"), action="/sign-out", method="post"),
            ),
        ],
        className="account",
    )
