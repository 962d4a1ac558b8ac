"""A signed decision, its audit trail and its PDF, in a store of their own. The site's store is never opened."""

import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from pypdf import PdfReader

from analytics.gate.record import Choice, Proposal
from cli.validation.example import Example
from cli.validation.gate import COHORT, MILD, follow_up
from cli.validation.study import CUTOFF, STUDY_ID, study_file, write_transfer
from data.store.database import Database
from reports.builder import build_waiting
from review.access import Role
from review.actor import OPERATOR
from review.backups import back_up, restore
from review.people.accounts import create_account
from review.people.roles import grant_role
from review.reading import open_study
from review.signing import sign
from review.site import Site, site_in
from review.snapshots import Order, download, request_snapshot
from review.transfers.importing import import_cut
from review.verification import stored_snapshot, verify

_TAMPERING = (
    ("Nothing changed", "SELECT 1", "verified"),
    ("A signature's text changed", "UPDATE journal SET summary = '' WHERE kind = 'signature'", "Altered"),
    ("The decision deleted", "DELETE FROM journal WHERE kind = 'decision'", "Removed"),
    (
        "The last entry deleted",
        "DELETE FROM journal WHERE number = (SELECT max(number) FROM journal)",
        "Removed",
    ),
    ("Stored data changed", "UPDATE open_blob SET content = x'00'", "Altered"),
)
_PDF_WORDS = (
    ("The decision", "After Cohort 1: escalate to DL2 (20 mg)."),
    ("The signer", "Signed by Principal investigator"),
    ("The event", "Headache"),
)


@dataclass(frozen=True)
class _Signed:
    backup: bytes
    secret: bytes


@dataclass(frozen=True)
class _Printed:
    text: str
    recognised: bool
    recognised_if_altered: bool


def audit_trail() -> Iterator[Example]:
    basis = "Each entry is sealed together with the one before it, and names its data by their hash"
    for case, statement, expected in _TAMPERING:
        yield Example(f"{case} in a restored backup", expected, basis, partial(_verdict, statement))


def pdf() -> Iterator[Example]:
    for case, words in _PDF_WORDS:
        yield Example(
            f"{case} can be read in it", words, "What was imported and signed", partial(_in_pdf, words)
        )
    yield Example(
        "It is recognised as stored",
        "True",
        "Its SHA-256 is in the audit trail",
        lambda: _printed().recognised,
    )
    yield Example(
        "It is recognised with a byte added",
        "False",
        "Its SHA-256 differs",
        lambda: _printed().recognised_if_altered,
    )


@cache
def _signed() -> _Signed:
    with TemporaryDirectory() as name:
        folder, password = Path(name), secrets.token_urlsafe()
        site = site_in(folder)
        with closing(site.database):
            write_transfer(folder / "sdtm", COHORT, ae=[MILD], lb=follow_up())
            import_cut(site, OPERATOR, [folder / "sdtm"], study_file(), cutoff=CUTOFF)
            signer = create_account(site, OPERATOR, "investigator", Role.INVESTIGATOR.label, password)
            grant_role(site, OPERATOR, STUDY_ID, signer.username, Role.INVESTIGATOR)
            evidence = open_study(site, signer, STUDY_ID).evidence
            proposal = Proposal("1", Choice.ESCALATE, "DL2")
            sign(site, signer, STUDY_ID, proposal, evidence=evidence, password=password, nothing_newer=True)
            back_up(site, folder / "backup")
        return _Signed((folder / "backup").read_bytes(), site.secret)


@contextmanager
def _restored() -> Iterator[Site]:
    with TemporaryDirectory() as folder, closing(Database(Path(folder, "store"))) as database:
        Path(folder, "backup").write_bytes(_signed().backup)
        site = Site(database, _signed().secret)
        restore(site, Path(folder, "backup"))
        yield site


def _verdict(statement: str) -> str:
    with _restored() as site:
        with site.database.writing() as connection:
            connection.exec_driver_sql(statement)
        result = verify(site)
    if result.faults:
        return result.faults[0].replace(":", " ").split()[0]
    return "verified" if result.entries else "empty"


def _in_pdf(words: str) -> str:
    return words if words in _printed().text else "not found"


@cache
def _printed() -> _Printed:
    with _restored() as site:
        snapshot = request_snapshot(site, OPERATOR, STUDY_ID, Order("1", sections=("events",)))
        build_waiting(site, snapshot)
        content = download(site, OPERATOR, STUDY_ID, snapshot)[1]
        words = (word for page in PdfReader(BytesIO(content)).pages for word in page.extract_text().split())
        return _Printed(" ".join(words), *(bool(stored_snapshot(site, content + end)) for end in (b"", b" ")))
