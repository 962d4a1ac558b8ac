"""Every registered page and download, by following links on two sites that differ in who had placebo.

On each, the unblinded role has worked on whoever had the drug, and the reader holds every blinded role.
"""

import io
import json
import re
from urllib.parse import parse_qsl, urlsplit
from zipfile import ZipFile, is_zipfile

from pypdf import PdfReader

from components import downloads
from components.routing import pages
from review import pharmacology, snapshots, unblinding
from review.access import Role
from review.actor import OPERATOR
from review.committee import comments, meetings
from review.committee.authorisations import acknowledge_dosing
from review.people.accounts import create_account
from review.people.roles import grant_role
from review.site import site_in, utc_now
from review.transfers import uploads
from tests.support.client import Client, nodes, text_of
from tests.support.small_study import CANDIDATE, MILD, PASSWORD, STUDY, WHO, small_study

NOW = utc_now()
SETTINGS = """
[sentinel]
size = 2
hours = 24

[pk]
required = false
limits = [{ name = "Cap", parameter = "CMAX", above = 500, unit = "ng/mL" }]
"""
# What a page needs in its address and gets from a form or the side panel, not from a link.
TYPED = "q=Headache&record=dm|S-1|1&name=lb.csv"
BEFORE_ANY_DATA = "/downloads/blank_data_workbook"
RESTRICTED_DOWNLOADS = {"adpp"}
# The parameters that make another page of one address, and not the same page about something else.
KINDS = ("tab", "format")


def worked_on(folder, on_placebo):
    """The reader's client, and what stands for each `<name>` in a page's path."""
    site = site_in(folder / "home")
    site.clock = lambda: NOW
    study = small_study(folder, SETTINGS, site, on_placebo=on_placebo)
    reader = create_account(site, OPERATOR, "reader", "Reader", PASSWORD, administrator=True)
    for role in [role for role in Role if role is not Role.UNBLINDED]:
        grant_role(site, OPERATOR, STUDY, "reader", role)
    own, unblinded = (site, reader, STUDY), (site, study.actors[Role.UNBLINDED], STUDY)
    active = [who for who in WHO if who != on_placebo]
    decision = study.sign()
    acknowledge_dosing(*unblinded, 1, PASSWORD)

    for who in active:
        rows = (f"{who},DRUG,{80 / hour},ng/mL,2026-03-{hour + 9}T09:00" for hour in (1, 2, 4))
        lines = ("USUBJID,PCTESTCD,PCSTRESC,PCSTRESU,PCDTC", *rows)
        (study.folder / "sdtm" / f"pc_{who}.csv").write_text("\n".join(lines), encoding="utf-8")
    study.transfer(events=(MILD, CANDIDATE), on_placebo=on_placebo)
    thread = comments.comment(*own, comments.Subject("1"), "Who had the drug?")
    comments.reply(*unblinded, thread, " and ".join(active))
    comments.comment(*unblinded, comments.Subject(participant=active[0]), "A high peak.")
    pharmacology.exclude_from_pk(*unblinded, active[0], excluded=True, reason=f"{active[0]} vomited.")
    pharmacology.release_pk(*unblinded, (), study.reading().record.pk.basis)
    snapshots.request_snapshot(*unblinded, snapshots.Order("1"))
    while build := snapshots.claim(site):
        build.finish(on_placebo.encode() if build.snapshot.restricted else b"A snapshot")
    Client(site, "unblinded", PASSWORD).page(f"/studies/{STUDY}/participants/{active[0]}")

    investigator = (site, study.actors[Role.INVESTIGATOR], STUDY)
    request = unblinding.unblind_in_emergency(*investigator, "S-1", "Collapse", PASSWORD)
    unblinding.reveal(*investigator, request)
    meeting = meetings.open_meeting(*own, "Review", ["1"])
    meetings.save_minutes(*own, meeting, "So far", 0)
    files = [study.folder / "sdtm" / f"{domain}.csv" for domain in ("dm", "ex", "ae", "lb")]
    uploads.add_files(*own, [(path.name, io.BytesIO(path.read_bytes())) for path in files])
    names = {"study": STUDY, "cohort": 1, "participant": "S-1", "number": 2}
    return Client(site, "reader", PASSWORD), names | {"meeting": meeting, "decision": decision.id}


def words(content):
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if not is_zipfile(io.BytesIO(content)):
        return content.decode()
    with ZipFile(io.BytesIO(content)) as archive:
        # A workbook's properties have the time at which it was written.
        return " ".join(
            name + words(archive.read(name)) for name in archive.namelist() if "docProps" not in name
        )


def kind_of(href):
    path, query = urlsplit(href).path, dict(parse_qsl(urlsplit(href).query))
    place = next((page.segments for page in pages() if page.match(path) is not None), path)
    return place, "as_of" in query, *map(query.get, KINDS)


def crawl(client, names):
    """One of each kind of address, with what it gives."""
    paths = ("/" + "/".join(page.segments).replace("<", "{").replace(">", "}") for page in pages())
    waiting, found = [*(f"{path.format(**names)}?{TYPED}" for path in paths), BEFORE_ANY_DATA], {}
    for href in waiting:
        if kind_of(href) in found:
            continue
        if href.startswith("/downloads/"):
            answer = client.http.get(href)
            text = answer.headers["Content-Disposition"] + words(answer.data)
        else:
            tree = client.page(href)
            assert "Nothing to show" not in text_of(tree), href
            links = (link["props"].get("href") or "" for link in nodes(tree, "A"))
            waiting += [link for link in links if link.startswith(("/studies/", "/downloads/"))]
            text = json.dumps(tree)
        found[kind_of(href)] = re.sub(r"[0-9a-f][0-9a-f\u200b\n]{11,}", "(fingerprint)", text)
    return found


def test_no_page_or_download_tells_who_had_placebo(tmp_path, no_faults):
    client, names = worked_on(tmp_path / "first", "S-3")
    first, second = crawl(client, names), crawl(*worked_on(tmp_path / "second", "S-1"))
    assert first.keys() == second.keys()
    for kind, text in first.items():
        assert text.split() == second[kind].split(), kind
    unreached = {
        name for name in downloads._downloads if all(kind[0] != f"/downloads/{name}" for kind in first)
    }
    assert unreached == RESTRICTED_DOWNLOADS
    for name in unreached:
        assert client.http.get(f"/downloads/{name}?page=/studies/{STUDY}").status_code == 404
