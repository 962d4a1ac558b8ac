"""The report of one run: when, on which installation, and each example's expected and found answer."""

import platform
import sqlite3
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from hashlib import sha256
from importlib.metadata import distributions
from pathlib import Path

from analytics.wording import day_and_time
from cli.validation import derivations, designs, gate, pk, record
from cli.validation.example import Example, Outcome, outcome_of
from data.store.schema import FORMAT
from reports.paper.document import Block, Callout, Document, Facts
from reports.results import Cell, Column, Row, Table, Tone
from review.site import utc_now

SUBJECTS: dict[str, Callable[[], Iterable[Example]]] = {
    "Grades": derivations.grading,
    "QTcF": derivations.qtcf,
    "Treatment emergence": derivations.emergence,
    "The recommendation for a cohort of three": gate.gate,
    "BOIN, target 0.3": designs.boin,
    "3+3": designs.three_plus_three,
    "Non-compartmental analysis after 10 mg by mouth": pk.nca,
    "The audit trail": record.audit_trail,
    "The PDF of a signed decision": record.pdf,
}
_TITLE = "Worked examples on this installation"
_SCOPE = (
    "These examples show that this copy gives known answers. They support a site's own qualification and do not "
    "replace it. In a history, a cohort is its level, then N (no DLT) or T (DLT) for each participant."
)
_ROOT = Path(__file__).parents[2]
_PACKAGES = ("analytics", "assets", "cli", "components", "data", "reports", "review")


@dataclass(frozen=True)
class Report:
    at: datetime
    outcomes: Mapping[str, tuple[Outcome, ...]]

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for group in self.outcomes.values() for outcome in group if not outcome.passed]

    @property
    def verdict(self) -> str:
        total = sum(map(len, self.outcomes.values()))
        return (
            f"{len(self.failures)} of {total} examples FAILED."
            if self.failures
            else f"All {total} examples passed."
        )


def run_examples() -> Report:
    return Report(
        utc_now(), {name: tuple(map(outcome_of, examples())) for name, examples in SUBJECTS.items()}
    )


def line_of(outcome: Outcome) -> str:
    example = outcome.example
    return f'{_result(outcome)}: {example.case}. Expected "{example.expected}", found "{outcome.found}".'


def as_text(report: Report) -> str:
    lines = [
        f"CohortGate: {_TITLE}",
        report.verdict,
        "",
        *(f"{name}: {value}" for name, value in _facts(report)),
    ]
    for subject, outcomes in report.outcomes.items():
        lines += ["", subject, *(f"  {line_of(one)} Basis: {one.example.basis}." for one in outcomes)]
    return "\n".join((*lines, "", f"Installed packages: {_packages()}", "", _SCOPE, ""))


def as_document(report: Report) -> Document:
    verdict = Callout(report.verdict, (_SCOPE,), Tone.ALERT if report.failures else Tone.CLEAR)
    return Document(
        study="CohortGate",
        study_title="",
        title=_TITLE,
        running_head=f"CohortGate: {_TITLE}",
        running_foot=f"{platform.node()}, {day_and_time(report.at)}",
        created=report.at,
        facts=Facts(_facts(report)),
        opening=(
            Block("Result", verdict),
            *(Block(subject, _table(outcomes)) for subject, outcomes in report.outcomes.items()),
            Block("Versions", Facts((("Installed packages", _packages()),))),
        ),
        unblinded=False,
        simulated=False,
    )


def _table(outcomes: Iterable[Outcome]) -> Table:
    rows = (
        Row(
            (
                *map(Cell, (one.example.case, one.example.basis, one.example.expected, one.found)),
                Cell(_result(one), tone=Tone.PLAIN if one.passed else Tone.ALERT),
            )
        )
        for one in outcomes
    )
    return Table(tuple(map(Column, ("Example", "Basis", "Expected", "Found", "Result"))), tuple(rows), "")


def _result(outcome: Outcome) -> str:
    return "Passed" if outcome.passed else "FAILED"


def _facts(report: Report) -> tuple[tuple[str, str], ...]:
    release = _versions().get("cohortgate", "not installed, run from its source")
    return (
        ("Run", day_and_time(report.at)),
        ("CohortGate", f"{release}; store format {FORMAT}"),
        ("SHA-256 of its files", _fingerprint()),
        ("Folder", str(_ROOT)),
        ("Machine", f"{platform.node()}, {platform.platform()}"),
        ("Python", f"{platform.python_version()}, with SQLite {sqlite3.sqlite_version}"),
    )


@cache
def _versions() -> dict[str, str]:
    """Of two copies of a package, Python imports the first."""
    described = [found.metadata for found in distributions()]
    return {str(found["Name"]).lower(): found["Version"] for found in reversed(described)}


def _packages() -> str:
    return ", ".join(f"{name} {version}" for name, version in sorted(_versions().items()))


def _fingerprint() -> str:
    """The same for the same release, wherever it is installed."""
    digest = sha256()
    for path in sorted(path for package in _PACKAGES for path in (_ROOT / package).rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(_ROOT).as_posix().encode() + sha256(path.read_bytes()).digest())
    return digest.hexdigest()
