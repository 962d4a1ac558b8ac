"""Tumour response as the investigator recorded it: the best response, and the times to progression and death."""

from math import inf, nan
from typing import Any, Literal

import pandas as pd

from analytics.dates import periods
from analytics.derive.answers import is_no
from analytics.derive.deaths import death_summary
from analytics.derive.disposition import dispositions
from analytics.derive.observations import observations
from analytics.derive.occurrences import medication_and_procedures
from analytics.derive.participants import dosed, with_participant
from analytics.derive.terms import mention
from analytics.effects.time_to_event import (
    COMPLETE,
    NOT_EVALUABLE,
    PARTIAL,
    PROGRESSION,
    RESPONSES,
    STABLE,
    Course,
    progression_free,
)
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

_SPELLINGS = {
    COMPLETE: r"CR|COMPLETE RE\w+",
    PARTIAL: r"PR|PARTIAL RE\w+",
    STABLE: r"SD|STABLE DISEASE|NON-?CR/NON-?PD|NON-?PD",
    PROGRESSION: r"PD|PROGRESSIVE DISEASE|(?:DISEASE )?PROGRESSION",
}
_SIGNS_OF_LIFE = (
    *("LBDTC", "VSDTC", "EGDTC", "PEDTC", "QSDTC", "RSDTC", "TRDTC"),
    *("SVSTDTC", "EXSTDTC", "AESTDTC", "AEENDTC", "CMSTDTC", "PRSTDTC"),
)
_DURATIONS = ("PFS", "DOR", "DODC", "OS")
_ONE_VISIT = 21  # days; unscheduled visits share a name


def by_evaluator(data: StudyData, domain: str, *codes: str) -> pd.DataFrame:
    """The `observations` (of these tests) by the study's evaluator, each with its DAY since the first dose."""
    column = f"{domain.upper()}EVAL"
    source = data.table(domain, column)
    counted = source[KEY][source[column].str.upper().isin(("", data.study.response.evaluator))]
    rows = with_participant(data, observations(data, domain, codes), "TRTSDT")
    return rows.assign(DAY=_days(rows.ADT, rows.TRTSDT))[rows[KEY].isin(counted)]


@derived
def assessments(data: StudyData) -> pd.DataFrame:
    """Overall responses after the first dose. RESPONSE is one of RESPONSES; a word not understood is NE.

    DAY is that of the visit's scans, where TR or TU has them.
    COUNTS is false after the first progression and after the start of a new cancer therapy.
    """
    rows = by_evaluator(data, "rs", "OVRLRESP")
    rows = rows[rows.POSTFL]
    words = rows.AVALC.str.upper().str.replace(r"\s*\(.*\)", "", regex=True)
    response = pd.Series(NOT_EVALUABLE, rows.index, "str").case_when(
        [(words.str.fullmatch(spelling), code) for code, spelling in _SPELLINGS.items()]
    )
    rows = rows.assign(DAY=_day_of_scan(data, rows, response == PROGRESSION).fillna(rows.DAY))
    progressed = rows.DAY.where(response == PROGRESSION).groupby(rows.USUBJID).transform("min")
    switched = rows.USUBJID.map(new_therapy(data)).astype("float64")
    return rows.assign(RESPONSE=response, COUNTS=~(progressed < rows.DAY) & ~(switched < rows.DAY))


def _day_of_scan(data: StudyData, rows: pd.DataFrame, progressed: pd.Series) -> pd.Series:
    """The visit's last scan of measured lesions or, for a progression, that of a new lesion if it is earlier."""
    visits = rows.loc[rows.VISIT != "", ["USUBJID", "VISIT", "DAY"]].reset_index(names="ROW")

    def scan_days(scans: pd.DataFrame, which: Literal["min", "max"]) -> pd.Series:
        pairs = visits.merge(scans[scans.POSTFL], on=["USUBJID", "VISIT"], suffixes=("", "_SCAN"))
        near = pairs[(pairs.DAY - pairs.DAY_SCAN).abs() <= _ONE_VISIT]
        return near.groupby("ROW").DAY_SCAN.agg(which).reindex(rows.index)

    measured, lesions = by_evaluator(data, "tr"), by_evaluator(data, "tu")
    new = scan_days(lesions[lesions.AVALC.str.upper().str.startswith("NEW")], "min").where(progressed)
    return pd.concat([scan_days(measured[measured.AVAL.notna()], "max"), new], axis=1).min(axis=1)


@derived
def new_therapy(data: StudyData) -> pd.Series:
    """By USUBJID, the earliest day since the first dose on which a new cancer therapy can have begun."""
    records = medication_and_procedures(data)
    records = with_participant(data, records[mention(records.CAT, data.study.response.new_therapy)], "TRTSDT")
    start = _days(records.EARLIEST, records.TRTSDT)
    return start[start > 0].groupby(records.USUBJID).min()


@derived
def outcomes(data: StudyData) -> pd.DataFrame:
    """One row per dosed participant: KEY, USUBJID, COHORT, LEVEL and these.

    BOR                      the best response that counts; "" without an assessment
    PFS, DOR, DODC, OS       days, counting the first and the last; NaN if it does not apply or cannot be told
    PROGRESSED, DTHFL        whether the first three, and the last, end in an event and are not censored
    WHY                      what ended or censored the first three, or why they are not calculated
    TREATED, DEATH, SWITCH   days since the first dose of the last dose, the death and a new therapy
    """
    people, scans, settings = dosed(data).set_index("USUBJID"), assessments(data), data.study.response
    died = death_summary(data).set_index("USUBJID").reindex(people.index)
    people = people.assign(
        TREATED=_days(people.TRTEDT, people.TRTSDT),
        DEATH=_days(periods(died.DTC).DATE, people.TRTSDT),
        SWITCH=new_therapy(data).reindex(people.index),
        ALIVE=_days(_last_alive(data).reindex(people.index), people.TRTSDT),
        BASELINE=people.index.isin(_with_baseline(data)) | (not has_lesions(data)),
    )
    by_person = dict(list(scans[scans.COUNTS].groupby("USUBJID")))
    gap = 2 * settings.scan_every_days + settings.scan_window_days if settings.scan_every_days else inf
    found = pd.DataFrame(
        [_outcome(person, by_person.get(person.Index, scans[:0]), gap) for person in people.itertuples()],
        index=people.index,
        columns=["BOR", *_DURATIONS, "PROGRESSED", "WHY"],
    ).astype(dict.fromkeys(_DURATIONS, "float64"))
    return people[[KEY, "COHORT", "LEVEL", "DTHFL", "TREATED", "DEATH", "SWITCH"]].join(found).reset_index()


def has_lesions(data: StudyData) -> bool:
    """Whether the cut can show who had a baseline assessment."""
    return data.has("tr") or data.has("tu")


def _outcome(person: Any, scans: pd.DataFrame, longest_gap: float) -> dict[str, Any]:
    known = {
        "BOR": min(scans.RESPONSE, key=RESPONSES.index, default=""),
        "OS": (person.DEATH if person.DTHFL else person.ALIVE) + 1,
        "PROGRESSED": False,
    }
    scans = scans[scans.RESPONSE != NOT_EVALUABLE]
    if reason := _obstacle(person, scans):
        return known | {"WHY": f"Not calculated: {reason}"}
    course = Course(
        tuple(sorted(zip(scans.DAY, scans.RESPONSE, strict=True))),
        person.BASELINE,
        *(inf if pd.isna(day) else day for day in (person.DEATH, person.SWITCH)),
    )
    end = progression_free(course, longest_gap)
    starts = {
        "PFS": 0,
        "DOR": course.first(COMPLETE, PARTIAL),
        "DODC": course.first(COMPLETE, PARTIAL, STABLE),
    }
    durations = {name: end.day - start + 1 if start <= end.day else nan for name, start in starts.items()}
    return known | durations | {"PROGRESSED": end.event, "WHY": end.why}


def _obstacle(person: Any, scans: pd.DataFrame) -> str:
    if pd.isna(person.TRTSDT):
        return "the first dose has no date"
    if scans.DAY.isna().any():
        return "an assessment has no full date"
    if (scans.groupby("DAY").RESPONSE.nunique() > 1).any():
        return "two assessments of one day disagree"
    if person.DTHFL and pd.isna(person.DEATH) and not (scans.RESPONSE == PROGRESSION).any():
        return "the death has no full date"
    if (scans.DAY > person.DEATH).any():
        return "an assessment is dated after the death"
    return ""


def _with_baseline(data: StudyData) -> pd.Series:
    lesions = pd.concat([observations(data, "tr"), observations(data, "tu")])
    return lesions.USUBJID[~lesions.POSTFL]


def _last_alive(data: StudyData) -> pd.Series:
    """The last day on which a record shows each participant alive. Being lost to follow-up does not."""
    status, ended = observations(data, "ss"), dispositions(data)
    dated = [status[status.AVALC.str.upper() == "ALIVE"], ended[~ended.REASON.str.contains("LOST")]]
    for column in _SIGNS_OF_LIFE:
        domain = column[:2]
        rows = data.table(domain.lower(), column, f"{domain}STAT", f"{domain}OCCUR")
        happened = (rows[f"{domain}STAT"] == "") & ~is_no(rows[f"{domain}OCCUR"])
        dated.append(rows[happened].rename(columns={column: "DTC"}))
    records = pd.concat([rows[["USUBJID", "DTC"]] for rows in dated], ignore_index=True)
    days = periods(records.DTC).EARLIEST
    return days[days <= data.cutoff].groupby(records.USUBJID).max()


def _days(dates: pd.Series, first_doses: pd.Series) -> pd.Series:
    return (dates.dt.normalize() - first_doses).dt.days.astype("float64")
