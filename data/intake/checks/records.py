"""Records that contradict each other, or that belong to nobody."""

from collections.abc import Iterator, Mapping

import numpy as np

from analytics.coded import turns
from analytics.findings import Severity
from analytics.sdtm import identity_columns
from data.files.cells import Cells, are_shared
from data.intake.problems import Check, Oddity
from data.intake.terms import is_flag

_NOT_IN_DM = Check(
    "not-in-dm",
    Severity.ALERT,
    "Participants missing from DM",
    "Their records are stored, but count nowhere. Add the participants to DM, or correct the identifier.",
)
_NO_DOSING = Check(
    "no-dosing-record",
    Severity.ALERT,
    "Participants with a first dose in DM but no dosing record",
    "They count as not dosed, and their events as not treatment-emergent. Add their dosing to EX.",
)
_SAME_NUMBER = Check(
    "same-number",
    Severity.WATCH,
    "Conflicting rows with one sequence number",
    "All of them count. Check that an older version of the file was not delivered too.",
)
_LOOK_ALIKE = Check(
    "look-alike",
    Severity.NOTE,
    "Possible duplicate rows",
    "They differ in no more than their sequence number, and all of them count. Remove any that was entered twice.",
)
_TWO_RESULTS = Check(
    "two-results",
    Severity.WATCH,
    "Conflicting results for one sample",
    "All of them count, and the worst decides the grade. Keep the right one, or give each its time.",
)
_NOT_SERIOUS = Check(
    "not-marked-serious",
    Severity.ALERT,
    "Events with a death, a hospital stay or another criterion of seriousness that are not marked serious",
    "Stopping rules count them as serious. Ask the site to reconcile the record.",
)
_UNCLEAR = Check(
    "unclear-answer",
    Severity.WATCH,
    "Answers that are not understood",
    "They count as missing. Write Y or N, and grades as 1 to 5, or recode them in the study file's mapping.",
)
_NO_TERM = Check(
    "no-term",
    Severity.WATCH,
    "Events without a term",
    "They count as events, but no rule that names terms can find them. Fill in what was reported.",
)
_CRITERIA = ("AESHOSP", "AESLIFE", "AESDISAB", "AESCONG", "AESMIE")
_NO_ANSWER = ("", "U", "UNK", "UNKNOWN", "N/A", "NOT APPLICABLE")
# Replicate readings may well be equal, and dosing may be recorded by the vial.
_MAY_REPEAT = ("eg", "ex", "vs")
_RESULT = ("LBORRES", "LBSTRESC", "LBSTRESN")


def unknown_participants(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    dm = tables["dm"]
    for domain, table in tables.items():
        is_unknown = ~table["USUBJID"].among(["", *dm["USUBJID"].values])
        yield Oddity(_NOT_IN_DM, domain, "USUBJID", table.index[is_unknown])
    is_undosed = dm["RFXSTDTC"].where() & ~dm["USUBJID"].among(tables["ex"]["USUBJID"].values)
    yield Oddity(_NO_DOSING, "dm", "RFXSTDTC", dm.index[is_undosed])


def duplicates(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    for domain, table in tables.items():
        number, identity = f"{domain.upper()}SEQ", identity_columns(domain)
        if domain == "ts" or not (shared := are_shared(table.groups(*identity))).any():
            continue
        alike = table.take(shared)
        if number in alike:
            is_version = alike[number].where() & _differ(alike, (*identity, number), tuple(alike.columns))
            yield Oddity(_SAME_NUMBER, domain, number, alike.index[is_version])
        if domain not in _MAY_REPEAT:
            is_copy = are_shared(alike.groups(*alike.without(number).columns))
            yield Oddity(_LOOK_ALIKE, domain, "", alike.index[is_copy])
        if domain == "lb":
            sample = (*identity, "VISIT", "LBCAT", "LBORRESU", "LBSTRESU")
            yield Oddity(_TWO_RESULTS, domain, "", alike.index[_differ(alike, sample, _RESULT)])


def seriousness(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    ae = tables.get("ae", Cells.empty())
    meets = np.any([are_fatal(ae), *(ae[name].among(["Y"]) for name in _CRITERIA)], axis=0)
    yield Oddity(_NOT_SERIOUS, "ae", "AESER", ae.index[meets & ~ae["AESER"].among(["Y"])])


def are_fatal(ae: Cells) -> np.ndarray:
    outcome = ae["AEOUT"].where(lambda text: text.startswith(("FATAL", "DEATH", "DIED")))
    return outcome | ae["AESDTH"].among(["Y"]) | ae["AETOXGR"].among(["5"])


def unclear_answers(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    for domain in ("dm", "ex", "ae"):
        table = tables.get(domain, Cells.empty())
        expected = dict.fromkeys(filter(is_flag, table.columns), "YN") | {"AETOXGR": "12345"}
        for name, answers in expected.items():
            is_unclear = ~table[name].mapped(str.upper).among([*answers, *_NO_ANSWER])
            yield Oddity(_UNCLEAR, domain, name, table.index[is_unclear])


def events_without_terms(tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    ae = tables.get("ae", Cells.empty())
    yield Oddity(_NO_TERM, "ae", "AETERM", ae.index[~(ae["AETERM"].where() | ae["AEDECOD"].where())])


def _differ(table: Cells, group: tuple[str, ...], columns: tuple[str, ...]) -> np.ndarray:
    """Whether each row's group holds more than one version of these columns."""
    groups = table.groups(*group)
    versions = np.bincount(groups, weights=turns(table.groups(*group, *columns)) == 0)
    return versions.take(groups) > 1
