"""The audit trail as a table to take away."""

from collections.abc import Iterable

from reports.results import Cell, Column, Row, Table
from review.audit import AuditLine

_TITLES = ("Entry", "When (UTC)", "Name", "Username", "Study", "Kind", "What", "Seal")
# Any other kind reads well enough as it is stored.
_KINDS = {
    "cut": "Import",
    "dissent": "Not co-signed",
    "download": "Export",
    "meeting-pin": "Meeting moved",
    "motion": "Decision proposed",
    "restricted": "Restricted",
    "revision": "Study file proposed",
    "revision-dropped": "Study file dropped",
    "revision-response": "Study file approval",
    "sign-in": "Sign-in",
    "sign-in-failure": "Failed sign-in",
    "sign-in-policy": "Rules for signing in",
    "sign-out": "Sign-out",
}


def kind_label(kind: str) -> str:
    return _KINDS.get(kind) or kind.replace("-", " ").capitalize().replace("Pk ", "PK ")


def trail_table(lines: Iterable[AuditLine], notes: tuple[str, ...] = ()) -> Table:
    rows = tuple(Row(tuple(map(Cell, _texts(line)))) for line in lines)
    return Table(tuple(map(Column, _TITLES)), rows, "No entry matches.", notes, listing=True)


def _texts(line: AuditLine) -> tuple[str, ...]:
    who, what = (line.name, line.username, line.study_id or ""), (kind_label(line.kind), line.summary)
    return (str(line.number), f"{line.at:%Y-%m-%d %H:%M:%S}", *who, *what, line.seal)
