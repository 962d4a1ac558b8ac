"""From a number to its participants, from each to their records in words, and on to the rows as delivered."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from analytics.derive.describe import describe
from analytics.derive.domains import domain_name
from analytics.derive.participants import participants as all_participants
from analytics.sdtm import KEY, domain_of, participant_of
from analytics.study_data import StudyData
from analytics.wording import counted, number
from components.failures import explained
from components.panel import panel_content
from components.routing import resolve
from components.scripted import Static, tag
from components.tokens import pack, unpack
from components.visit import Visit
from components.widgets import Content, attributes, card, facts, muted, notice, stack
from reports.results import Tone
from review.site import Site

_SENTENCES_EACH = 6
_LONGEST_SELECTION = 2000  # Servers refuse addresses of more than about 4000 characters.


def opener(
    text: Content, title: str, participants: Sequence[str], records: Sequence[str] = (), why: str = ""
) -> Content:
    """Text that opens these participants and records (KEYs) in the side panel, under `title` and `why`."""
    if not participants and not records:
        return text
    return _button(text, title, participants, records, "opens", why)


def selection(participants: Sequence[str]) -> str:
    """The `among` parameter of a participant's page: those whom Previous and Next go through."""
    token = pack(participants) if len(participants) > 1 else ""
    return token if len(token) <= _LONGEST_SELECTION else ""


def participant_link(visit: Visit, participant: str, among: str = "") -> Content:
    href = visit.study_href("participants", participant, among=among)
    return tag("A", participant, href=href, className="participant")


def install(app: Dash, site: Site) -> None:
    @app.callback(Output("panel-content", "children"), Input("records", "data"), prevent_initial_call=True)
    def draw(request: dict[str, Any]) -> Component:
        _, visit = resolve(site, request["href"], request.get("evidence"))
        content = explained(lambda: _content(visit, request), lambda why: notice(why, tone=Tone.UNKNOWN))
        return panel_content(request["title"], content)


def _button(
    text: Content, title: str, participants: Sequence[str], records: Sequence[str], kind: str, why: str = ""
) -> Content:
    opens = attributes(
        data_title=title,
        data_participants=pack(participants),
        data_records=pack(records),
        data_why=why or None,
    )
    return tag("Button", text, type="button", className=f"link {kind}", **opens)


def _content(visit: Visit, request: dict[str, Any]) -> Content:
    participants, records = unpack(request["participants"]), unpack(request["records"])
    data = visit.reading.data
    if request.get("source"):
        back = html.P(html.Button("Back to the list", className="link panel-back"))
        return [back, Static(stack(*_source_rows(visit, records)))]
    owned: dict[str, list[str]] = defaultdict(list, {participant: [] for participant in participants})
    for key in dict.fromkeys(records):
        owned[participant_of(key)].append(key)
    shown = [key for keys in owned.values() for key in keys[:_SENTENCES_EACH]]
    sentences = dict(zip(shown, describe(data, shown), strict=True))
    about, among = _about(data, list(owned)), selection(list(owned))
    entries = [
        html.Li(
            [html.H3([participant_link(visit, who, among), about.get(who)]), *_records(who, keys, sentences)]
        )
        for who, keys in owned.items()
    ]
    total = sum(map(len, owned.values()))
    counts = [counted(len(owned), "participant"), *([counted(total, "record")] if total else [])]
    why = notice(request["why"], tone=Tone.MUTED) if request.get("why") else None
    return [why, muted(", ".join(counts)), Static(html.Ul(entries, className="records"))]


def _about(data: StudyData, ids: Sequence[str]) -> dict[str, Component]:
    everyone = all_participants(data)
    chosen = everyone[everyone.USUBJID.isin(ids) & (everyone.COHORT != "")]
    return {
        row.USUBJID: html.Small(
            f"{data.study.cohort(row.COHORT).label}, {data.study.level(row.LEVEL).amount}"
        )
        for row in chosen.itertuples()
    }


def _records(participant: str, keys: Sequence[str], sentences: dict[str, str]) -> list[Component]:
    if not keys:
        return []
    text = "Source rows" if len(keys) <= _SENTENCES_EACH else f"All {len(keys)} records, with source rows"
    return [
        html.Ul([html.Li(sentences[key]) for key in keys[:_SENTENCES_EACH]]),
        _button(text, f"Source rows of {participant}", (participant,), keys, "source"),
    ]


def _source_rows(visit: Visit, keys: Sequence[str]) -> list[Component]:
    """Each record's variables as delivered. A blinded reader's tables hold no restricted ones."""
    data = visit.reading.data
    rows: dict[str, dict[str, Any]] = {}
    for domain in set(map(domain_of, keys)) & set(data.domains):
        table = data.domains[domain]
        rows |= table[table[KEY].isin(keys)].set_index(KEY).to_dict("index")
    return [
        card("", html.H3(sentence), _kind_and_history(visit, key), facts(_filled(rows.get(key, {}))))
        for key, sentence in zip(keys, describe(data, keys), strict=True)
    ]


def _kind_and_history(visit: Visit, key: str) -> Component:
    history = html.A("History across data cuts", href=visit.study_href("history", record=key))
    return muted(f"{domain_name(domain_of(key))} · ", history)


def _filled(row: dict[str, Any]) -> dict[str, str]:
    given = {name: value for name, value in row.items() if value == value and value != ""}
    return {name: value if isinstance(value, str) else number(value, 10) for name, value in given.items()}
