"""Pharmacology: what exposure has each dose given, and what will the next one give?"""

from analytics.datasets import dataset
from components.downloads import File, download, download_link
from components.outputs.cards import columns_choice, output_card, scope_of, section_cards
from components.pharmacology.release import release_card
from components.pharmacology.rulings import profile_review
from components.routing import page
from components.visit import Visit
from components.widgets import Content, heading, muted, tabs
from reports.catalogue import Section
from reports.outputs.pk.view import sees_profiles
from reports.selection import offered_outputs
from reports.spreadsheet import frame_as_csv
from review.access import Permission

# By the id in the address. Their order is that of the hundreds in the outputs' order.
_TABS = {"": "Summary", "profiles": "Profiles", "parameters": "Parameters", "doses": "Doses"}
_BY_GROUP = ("", "profiles", "parameters")


def _has_pk(visit: Visit) -> bool:
    return bool(offered_outputs(Section.PHARMACOLOGY, scope_of(visit)))


@page("/studies/<study>/cohorts/<cohort>/pharmacology", "Pharmacology", nav=15, listed=_has_pk)
@page("/studies/<study>/pharmacology", "Pharmacology", nav=10, listed=_has_pk)
def pharmacology(visit: Visit) -> Content:
    scope, study = scope_of(visit), visit.reading.study
    title = f"Pharmacology of {visit.cohort.label}" if scope.cohort else "Pharmacology"
    if not sees_profiles(scope):
        about = "Summaries without identities, as the unblinded statistician has released them"
        cards = section_cards(visit, Section.PHARMACOLOGY)
        nothing = "No PK has been released." if scope.data.blinded else "This cut has no drug concentrations."
        return [heading(title, about if scope.data.blinded else None), *(cards or [muted(nothing)])]
    outputs = offered_outputs(Section.PHARMACOLOGY, scope)
    place = {entry.id: list(_TABS)[min(entry.order // 100, len(_TABS) - 1)] for entry in outputs}
    names = {tab: name for tab, name in _TABS.items() if tab in place.values()}
    if offered_outputs(Section.QT, scope):
        names["qt"] = "Concentration-QT"
    if visit.may(Permission.REVIEW_PK):
        names |= {"review": "Review a profile"} | ({"release": "Release"} if study.blinded else {})
    tab = visit.query["tab"] if visit.query.get("tab") in names else ""
    kept = dict.fromkeys(visit.query) | {name: visit.query.get(name) for name in ("as_of", "columns")}
    links = {name: visit.href(**kept | {"tab": each}) for each, name in names.items()}
    export = download_link("Parameters as ADPP", adpp, visit, as_of=visit.reading.evidence)
    top = [
        heading(
            title, "Non-compartmental analysis", columns_choice(visit) if tab in _BY_GROUP else None, export
        ),
        tabs("Parts of the analysis", links, names[tab]),
    ]
    if tab == "qt":
        return [*top, *section_cards(visit, Section.QT)]
    if tab not in _TABS:
        return [*top, *(profile_review(visit) if tab == "review" else release_card(visit))]
    others = tuple(name for name in place if place[name] != tab)
    comparison = None if tab else output_card(visit, "bioavailability")
    return [*top, comparison, *section_cards(visit, Section.PHARMACOLOGY, without=others)]


@download
def adpp(visit: Visit) -> File:
    reading = visit.reading
    table = dataset(reading.data, "adpp", reading.record.pk.rulings)
    name = f"{reading.study.id}-cut-{reading.cut.number}-adpp{'-UNBLINDED' * reading.restricted}.csv"
    return File(name, frame_as_csv(table).encode())
