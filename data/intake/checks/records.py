"""Records that contradict each other, or that belong to nobody."""

from collections.abc import Iterator

import pandas as pd

from analytics.derive.answers import is_fatal, is_yes, toxicity_grade
from analytics.findings import Severity
from analytics.sdtm import KEY
from analytics.study_data import StudyData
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
_CRITERIA = ("AESHOSP", "AESLIFE", "AESDISAB", "AESCONG", "AESMIE")
_NO_ANSWER = ("", "U", "UNK", "UNKNOWN", "N/A", "NOT APPLICABLE")
# Replicate readings may well be equal, and dosing may be recorded by the vial.
_MAY_REPEAT = ("dm", "eg", "ex", "ts", "vs")


def unknown_participants(data: StudyData) -> Iterator[Oddity]:
    dm = data.table("dm", "RFXSTDTC")
    for domain, table in data.domains.items():
        if "USUBJID" in table and (unknown := set(table.USUBJID.unique()).difference(dm.USUBJID)):
            yield Oddity(_NOT_IN_DM, domain, "USUBJID", table.index[table.USUBJID.isin(unknown)])
    undosed = (dm.RFXSTDTC != "") & ~dm.USUBJID.isin(data.table("ex").USUBJID.unique())
    yield Oddity(_NO_DOSING, "dm", "RFXSTDTC", dm.index[undosed])


def duplicates(data: StudyData) -> Iterator[Oddity]:
    for domain, table in data.domains.items():
        number = f"{domain.upper()}SEQ"
        if domain in _MAY_REPEAT or number not in table:
            continue
        is_repeat = ~table[KEY].str.endswith("|1")
        if not is_repeat.any():
            continue
        identity = table[KEY].str.replace(r"\d+$", "", regex=True)
        alike = table[identity.isin(identity[is_repeat].unique())].assign(**{KEY: identity})
        yield Oddity(_SAME_NUMBER, domain, number, alike.index[_differ(alike, [KEY, number], alike.columns)])
        is_copy = alike.drop(columns=number).duplicated(keep=False)
        yield Oddity(_LOOK_ALIKE, domain, KEY, alike.index[is_copy])
        if domain == "lb":
            sample = [KEY, *alike.columns.intersection(["VISIT", "LBCAT", "LBORRESU", "LBSTRESU"])]
            results = alike.columns.intersection(["LBORRES", "LBSTRESC", "LBSTRESN"])
            yield Oddity(_TWO_RESULTS, domain, KEY, alike.index[_differ(alike, sample, results)])


def seriousness(data: StudyData) -> Iterator[Oddity]:
    ae = data.table("ae", "AESER", "AEOUT", "AESDTH", "AETOXGR", *_CRITERIA)
    meets = is_fatal(ae) | (ae[list(_CRITERIA)] == "Y").any(axis="columns")
    yield Oddity(_NOT_SERIOUS, "ae", "AESER", ae.index[meets & ~is_yes(ae.AESER)])


def unclear_answers(data: StudyData) -> Iterator[Oddity]:
    for domain in ("dm", "ex", "ae"):
        table = data.domains.get(domain, pd.DataFrame())
        for name in filter(is_flag, table.columns):
            yield Oddity(_UNCLEAR, domain, name, table.index[~table[name].isin(("Y", "N", *_NO_ANSWER))])
    grades = data.table("ae", "AETOXGR").AETOXGR
    is_unclear = toxicity_grade(grades).isna() & ~grades.str.upper().isin(_NO_ANSWER)
    yield Oddity(_UNCLEAR, "ae", "AETOXGR", grades.index[is_unclear])


def _differ(table: pd.DataFrame, group: list[str], columns: pd.Index) -> pd.Series:
    """Whether each row's group holds more than one version of these columns."""
    is_version = ~table.duplicated(list({*group, *columns}))
    return is_version.groupby([table[name] for name in group]).transform("sum") > 1
