"""Every action and download, sent straight to the server by every kind of caller.

Each row's entries are valid, so those allowed must succeed, and everyone else must be refused for who they are.
A new action or download needs a row. `{name}` stands for one of `BusySite.ids`.
"""

import html
import io
import re
from dataclasses import dataclass, field

import pytest

from components import downloads, forms
from components.routing import pages
from review import journal
from review.actor import OPERATOR
from review.audit import study_trail
from tests.support.busy_site import CALLERS, EMPTY, MEMBERS, OTHER, OUTSIDERS, SUSPENDED, BusySite
from tests.support.client import text_of
from tests.support.small_study import JOINT, PASSWORD, STUDY, STUDY_FILE

pytestmark = pytest.mark.usefixtures("no_faults")

MEMBER, INVESTIGATOR, MONITOR, MANAGER, UNBLINDED = ({name} for name in MEMBERS)
ADMINISTRATOR, ANYONE, READERS = {"administrator"}, set(CALLERS), {*MEMBERS, *SUSPENDED}
CLINICIANS = INVESTIGATOR | MONITOR
COMMITTEE = MEMBER | CLINICIANS
EXPORTERS = MONITOR | UNBLINDED
NOT_ALLOWED = re.compile(
    "no role in it|does not let you|until another member|Only an administrator|two different people"
    "|only to those named|The study is blinded"
)
RETITLED = 'title = "New"' + STUDY_FILE + JOINT
NEW_PASSWORD = "another long password"
# Sent with every request, since many forms ask for them.
USUAL = {
    "password": PASSWORD,
    "reason": "A reason",
    "text": "Some text",
    "note": "A note",
    "nothing_newer": "yes",
}


@dataclass(frozen=True)
class Row:
    allowed: set
    entries: dict = field(default_factory=dict)
    page: str = f"/studies/{STUDY}/cohorts/1"


ACTIONS = {
    "components.people.account_actions.create_study": Row(ADMINISTRATOR, {"study": "NEW-1"}),
    "components.people.account_actions.deactivate": Row(ADMINISTRATOR, {"username": "reset"}),
    "components.people.account_actions.grant": Row(
        ADMINISTRATOR, {"study": STUDY, "username": "reset", "role": "monitor"}
    ),
    "components.people.account_actions.invite": Row(ADMINISTRATOR, {"username": "new", "name": "New"}),
    "components.people.account_actions.offer_reset": Row(ADMINISTRATOR, {"username": "reset"}),
    "components.people.account_actions.reactivate": Row(ADMINISTRATOR, {"username": "left"}),
    "components.people.account_actions.reset": Row(ADMINISTRATOR, {"username": "reset"}),
    "components.people.account_actions.revoke": Row(
        ADMINISTRATOR, {"study": STUDY, "username": "reset", "role": "member"}
    ),
    "components.people.account_actions.set_rules": Row(ADMINISTRATOR, {"idle": "10", "hours": "8"}),
    "my_account.change_password": Row(
        ANYONE, {"present": PASSWORD, "new": NEW_PASSWORD, "again": NEW_PASSWORD}
    ),
    "my_account.remove_second_factor": Row(ANYONE, {"code": "{code}"}),
    "members.confirm": Row(set(MEMBERS), {"spoken": "{seen}"}),
    # Deciding
    "components.decisions.cases.adjudicate": Row(
        CLINICIANS, {"cohort": "1", "case": "{case}", "fingerprint": "{fingerprint}", "verdict": "reject"}
    ),
    "adjudication.exclude": Row(CLINICIANS, {"participant": "S-1", "ruling": "exclude"}),
    "components.decisions.findings.acknowledge": Row(CLINICIANS, {"cohort": "1", "finding": "{finding}"}),
    "components.decisions.proposing.sign": Row(INVESTIGATOR, {"option": "stop", "evidence": "{evidence}"}),
    "components.decisions.signing.cosign": Row(MONITOR, {"decision": "{motion}"}),
    "components.decisions.signing.decline": Row(MONITOR, {"decision": "{motion}"}),
    "components.decisions.signing.report_safety": Row(CLINICIANS, {"cohort": "1"}),
    "components.committee.pharmacy.acknowledge_dosing": Row(UNBLINDED, {"number": "1"}),
    "snapshots.order": Row(EXPORTERS, {"format": "pdf", "cohort": "1"}),
    "snapshots.retry": Row(EXPORTERS, {"snapshot": "{snapshot}"}),
    # The committee
    "components.committee.comments.comment": Row(COMMITTEE | UNBLINDED, {"cohort": "1"}),
    "components.committee.comments.reply": Row(COMMITTEE | UNBLINDED, {"thread": "{thread}"}),
    "components.committee.news.mark_reviewed": Row(COMMITTEE, {"evidence": "{evidence}"}),
    "components.committee.sitting.move_to_latest": Row(MONITOR, {"meeting": "{meeting}"}),
    "components.committee.sitting.record_attendance": Row(
        MONITOR, {"meeting": "{meeting}", "present": "member"}
    ),
    "components.committee.voting.put_question": Row(MONITOR, {"meeting": "{meeting}", "cohort": "1"}),
    "components.committee.voting.vote": Row(
        COMMITTEE, {"meeting": "{meeting}", "question": "{question}", "position": "For"}
    ),
    "meetings.open_meeting": Row({"other-monitor"}, {"title": "Review", "cohorts": "1"}, f"/studies/{OTHER}"),
    "meetings.save_minutes": Row(MONITOR, {"meeting": "{meeting}", "version": "1"}),
    # Unblinding. The investigator made the request, and unblinded in the emergency.
    "unblinding.agree": Row(MONITOR, {"request": "{request}"}),
    "unblinding.ask": Row(CLINICIANS, {"participant": "S-3", "named": "member"}),
    "unblinding.ask_for_lock": Row(CLINICIANS, {"cut": "2"}),
    "unblinding.decline": Row(CLINICIANS, {"request": "{request}"}),
    "unblinding.emergency": Row(INVESTIGATOR, {"participant": "S-3"}),
    "unblinding.show": Row(INVESTIGATOR, {"request": "{emergency}"}),
    # PK
    "components.pharmacology.release.release": Row(UNBLINDED, {"basis": "{basis}"}),
    "components.pharmacology.rulings.exclude": Row(UNBLINDED, {"subject": "S-1", "ruling": "exclude"}),
    "components.pharmacology.rulings.slope": Row(UNBLINDED, {"profile": "{profile}"}),
    # Data and settings
    "components.committee.attestation.attest": Row(MANAGER, {"cut": "2"}),
    "components.cuts.steps.add_files": Row(MANAGER, {"files": b"USUBJID,CMTRT\nS-1,Paracetamol\n"}),
    "components.cuts.steps.discard": Row(MANAGER),
    "settings.approve": Row(CLINICIANS, {"revision": "{revision}"}),
    "settings.reject": Row(CLINICIANS, {"revision": "{revision}"}),
    "settings_editor.preview": Row(MANAGER, {"version": "1", "text": RETITLED}),
    "settings_editor.save": Row(MANAGER, {"version": "1", "text": RETITLED}),
    "upload.checks.commit": Row(MANAGER, {"seal": "{seal}"}),
    "upload.checks.propose": Row(MANAGER),
    "upload.checks.set_cutoff": Row(MANAGER, {"cutoff": "2026-03-11"}),
    "upload.columns.confirm": Row(MANAGER, {"token": "{token}"}),
    "upload.files.remove": Row(MANAGER, {"name": "lb.csv"}),
    "upload.sheet.leave_out": Row(MANAGER, {"name": "lb.csv"}),
    "upload.sheet.save": Row(MANAGER, {"name": "lb.csv", "holds": "lb"}),
    "upload.sheet.take_up": Row(MANAGER, {"name": "lb.csv"}),
    "upload.study.draft": Row(
        MANAGER, {"timezone": "UTC", "template": "healthy-volunteer"}, f"/studies/{EMPTY}"
    ),
    "upload.study.set_rules": Row(MANAGER, {"token": "{token}", "text": RETITLED}),
}
DOWNLOADS = {
    "adpp": Row(UNBLINDED),
    "audit_trail": Row(READERS),
    "blank_data_workbook": Row(ANYONE),
    "design_table": Row(ANYONE, {"table_id": "results-by-level"}, "/design"),
    "dosing_authorisation": Row(EXPORTERS | INVESTIGATOR, {"number": "1"}),
    "inspection_pack": Row(EXPORTERS | INVESTIGATOR, {"number": "1"}),
    "meeting_minutes": Row(EXPORTERS | INVESTIGATOR, {"meeting": "{meeting}"}),
    "snapshot_file": Row(EXPORTERS | INVESTIGATOR, {"snapshot": "{snapshot}"}),
    "study_file": Row(READERS, {"version": "1"}),
    "differences": Row(READERS, {"table": "counts", "since": "1"}),
    "table": Row(READERS, {"output": "worst-grades"}),
}
TABLE = ACTIONS | DOWNLOADS
# The same name on another page, or with other entries, can take another role.
VARIANTS = [
    ("audit_trail", Row(ADMINISTRATOR, page="/audit")),
    (
        "components.committee.voting.vote",
        Row(MEMBER | MONITOR, ACTIONS["components.committee.voting.vote"].entries | {"voter": "member"}),
    ),
]


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    site = BusySite(tmp_path_factory.mktemp("busy"))
    yield site
    site.close()


def refusal_of(busy, caller, name, row, page):
    """None if it succeeded."""

    def filled(value):
        if isinstance(value, bytes):
            return io.BytesIO(value), "cm.csv"
        return busy.ids[value[1:-1]] if value.startswith("{") else value

    client, entries = busy.clients[caller], {key: filled(value) for key, value in row.entries.items()}
    if name in ACTIONS:
        answer = client.post(f"/forms/{name}", query_string={"page": page}, data=USUAL | entries)
        assert answer.status_code == 200
        return answer.json.get("refusal")
    answer = client.http.get(f"/downloads/{name}", query_string={"page": page} | entries)
    sent = "attachment" in answer.headers.get("Content-Disposition", "")
    return None if sent else html.unescape(answer.text.partition("</h1>")[2])


def test_the_table_has_every_action_and_download():
    pages()
    assert ACTIONS.keys() == {name for name in forms._actions if not name.startswith("tests.")}
    assert DOWNLOADS.keys() == downloads._downloads.keys()


@pytest.mark.parametrize(
    ("name", "row"), [*TABLE.items(), *VARIANTS], ids=lambda value: value if isinstance(value, str) else ""
)
def test_only_those_allowed_succeed(busy, name, row):
    head = journal.head(busy.site)
    for caller in CALLERS:
        refusal = refusal_of(busy, caller, name, row, row.page)
        written = journal.head(busy.site) != head
        if written or refusal is None:
            busy.restore(caller)
        if caller in row.allowed:
            assert refusal is None, caller
            assert written or name in ACTIONS, "The download is not in the audit trail."
        else:
            assert NOT_ALLOWED.search(refusal or ""), (caller, refusal)
            assert not written, caller


BY_NUMBER = {
    "{motion}",
    "{snapshot}",
    "{thread}",
    "{meeting}",
    "{request}",
    "{emergency}",
    "{revision}",
    "{seen}",
}


@pytest.mark.parametrize("name", [name for name, row in TABLE.items() if BY_NUMBER & {*row.entries.values()}])
def test_a_role_in_another_study_reaches_nothing_of_this_one_by_its_number(busy, name):
    trail = study_trail(busy.site, OPERATOR, STUDY)
    for caller in OUTSIDERS:
        assert refusal_of(busy, caller, name, TABLE[name], f"/studies/{OTHER}/cohorts/1"), caller
        assert study_trail(busy.site, OPERATOR, STUDY) == trail
        busy.restore(caller)


@pytest.mark.parametrize("caller", ["other-monitor", "other-unblinded", "administrator"])
def test_no_page_of_a_study_opens_without_a_role_in_it(busy, caller):
    for page in pages():
        if "study" in page.names:
            parts = (
                STUDY if part == "<study>" else "1" if part.startswith("<") else part
                for part in page.segments
            )
            assert "no role in it" in text_of(busy.clients[caller].page("/" + "/".join(parts))), page.title


@pytest.mark.parametrize("address", ["/accounts", "/audit"])
def test_the_administrator_s_pages_open_to_nobody_else(busy, address):
    opened = {
        caller for caller in CALLERS if "Only an administrator" not in busy.clients[caller].text(address)
    }
    assert opened == ADMINISTRATOR
