"""Each source's records after the first dose, with the columns that conditions read.

KEY, USUBJID
TERM                   the event's term or the test's name
SERIES                 the same for the rows of an episode, or a participant's results of one test
GRADE, GRADE_MOST      the least and the most that the grade can be; NaN if unknown
BEGINS, BEGINS_BY      the earliest and the latest that it can have begun
ENDS_AFTER, ENDS       the same for its end. A result stands until the next; what has not ended, ends `NEVER`
LAST_DAY               the last day on which it may have held
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from analytics.dates import DAY, periods
from analytics.derive.adverse_events import adverse_events
from analytics.derive.answers import first_given, is_no
from analytics.derive.disposition import deaths, dispositions
from analytics.derive.ecg import ecg_results
from analytics.derive.labs import lab_results
from analytics.derive.participants import dosed
from analytics.derive.results.values import in_units
from analytics.derive.terms import UNCODED
from analytics.derive.vitals import vital_signs
from analytics.grading.analytes import analytes, unit_name
from analytics.sdtm import domain_of
from analytics.study_data import StudyData, derived

RESULTS = {"lb": lab_results, "vs": vital_signs, "eg": ecg_results}
NEVER = pd.Timestamp("2200-01-01")
_SEVERE = 3
_CONTENT_OF_EVENTS = ("TERM", "AEENDTC", "GRADE", "RELATED", "RULESER", "AEOUT", "AEACN", "DLTFL")
_CONTENT_OF_RESULTS = ("LEAST", "MOST", "AVALU", "GRADE")
_OF_RESULTS = (
    *("KEY", "USUBJID", "PARAMCD", "TEST", "PARAM", "DONE", "DTC", "LEAST", "MOST", "AVALU", "ANRHI", "BASE"),
    *("UNTIMED", "ATOXGR", "GRADEL", "GRADEH", "CEILL", "CEILH"),
)


@derived
def records_of(data: StudyData, source: str) -> pd.DataFrame:
    if source in RESULTS:
        return _results(data, source)
    return _events(data) if source == "ae" else _deaths(data)


def _events(data: StudyData) -> pd.DataFrame:
    """The emergence window limits summaries, not rules: a late death or a flagged DLT still counts."""
    events, window = adverse_events(data), data.study.adverse_events.window_days
    late = (events.ONSET.dt.normalize() - events.TRTEDT).dt.days > (
        float("inf") if window is None else window
    )
    events = events[events.SAFFL & (events.TRTEMFL | late | events.DLTFL)]
    cutoff = pd.Timestamp(data.cutoff)
    start, end = periods(events.AESTDTC), periods(events.AEENDTC)
    begins = events.ONSET.fillna(cutoff)
    ended = ~events.ONGOING & (begins <= end.LATEST)
    # Whoever died of an event never recovered from it.
    ends = end.LATEST.where(ended & ~events.FATAL, NEVER)
    return events.assign(
        SERIES=events.EPISODE.str.replace(r"\|\d+$", "", regex=True),
        SOC=events.SOC.mask(events.SOC == UNCODED, ""),
        GRADE=events.RULEGR,
        GRADE_MOST=events.RULEGR,
        MAY_BE_SERIOUS=~events.RULESER & ~is_no(events.AESER),
        BEGINS=begins,
        BEGINS_BY=start.LATEST.fillna(cutoff).clip(upper=cutoff),
        ENDS_AFTER=end.EARLIEST.where(ended, begins.mask(events.ONGOING, cutoff)),
        ENDS=ends,
        LAST_DAY=ends.dt.normalize(),
    )


def is_read(data: StudyData, source: str, results: pd.DataFrame) -> pd.Series:
    """Results after the first dose. One that is blank without being marked as not done is read, as unknown."""
    if results.DONE.all():
        return results.POSTFL
    status = data.table(source, f"{source.upper()}STAT")
    skipped = results.KEY[~results.DONE].isin(status.KEY[status.iloc[:, -1] != ""])
    return results.POSTFL & ~skipped.reindex(results.index, fill_value=False)


def _may_follow_the_dose(results: pd.DataFrame) -> pd.Series:
    """Newly severe on the day of the first dose, with no time to say that it came before it."""
    severe = results.UNTIMED & (results.ATOXGR >= _SEVERE)
    if not severe.any():
        return severe
    before = results.ATOXGR.where(~results.POSTFL & ~results.UNTIMED)
    return severe & (before.groupby([results.USUBJID, results.PARAMCD]).transform("last") < results.ATOXGR)


def _results(data: StudyData, source: str) -> pd.DataFrame:
    results = RESULTS[source](data)
    results = results.loc[is_read(data, source, results) | _may_follow_the_dose(results), list(_OF_RESULTS)]
    taken, cutoff = periods(results.DTC), pd.Timestamp(data.cutoff)
    first_dose = dosed(data).set_index("USUBJID").TRTSDT.reindex(results.USUBJID).set_axis(results.index)
    results = results.assign(
        SOURCE=source,
        TERM=results.PARAM,
        SERIES=f"{source}|" + results.USUBJID + "|" + results.PARAMCD,
        GRADE=results.ATOXGR,
        GRADE_MOST=np.fmax(results.CEILL, results.CEILH),
        BEGINS=taken.EARLIEST.where(first_dose <= taken.EARLIEST, first_dose.fillna(taken.EARLIEST)).fillna(
            cutoff
        ),
        BEGINS_BY=taken.LATEST.fillna(cutoff),
    )
    ends = _next_result(results).fillna(NEVER)
    day_before = ends.dt.normalize() - DAY
    own_day = results.BEGINS_BY.dt.normalize()
    return results.assign(
        ENDS_AFTER=results.BEGINS, ENDS=ends, LAST_DAY=day_before.mask(day_before < own_day, own_day)
    )


def _next_result(results: pd.DataFrame) -> pd.Series:
    """The latest time at which each result can have been followed by another of its test."""
    series = pd.factorize(results.SERIES)[0]
    samples = results.BEGINS_BY.groupby([series, results.BEGINS])
    following = samples.max().groupby(level=0).shift(-1)
    return following.take(samples.ngroup()).set_axis(results.index)


def _deaths(data: StudyData) -> pd.DataFrame:
    """Each fatal event, or for a death without one its first report. A death of unknown cause is related."""
    events = records_of(data, "ae")
    fatal = events.loc[events.FATAL, ["KEY", "USUBJID", "TERM", "AETERM", "RELATED", "BEGINS"]]
    reports = deaths(data)
    reports = reports[reports.USUBJID.isin(dosed(data).USUBJID) & ~reports.USUBJID.isin(fatal.USUBJID)]
    reports = reports.drop_duplicates("USUBJID")
    ended = dispositions(data)
    causes = ended[ended.DIED].groupby("USUBJID").DETAIL.max()
    cause = causes.reindex(reports.USUBJID, fill_value="").set_axis(reports.index).astype("str")
    cause = first_given(cause.str.capitalize(), pd.Series("Death", index=reports.index, dtype="str"))
    died = reports.DATE.fillna(pd.Timestamp(data.cutoff))
    others = reports.assign(TERM=cause, AETERM=cause, RELATED=True, BEGINS=died)
    table = pd.concat([fatal, others[fatal.columns]], ignore_index=True)
    return table.assign(SERIES="death|" + table.USUBJID + "|Death", GRADE=5.0, LAST_DAY=NEVER)


def is_test(results: pd.DataFrame, tests: Iterable[str]) -> pd.Series:
    """By the code in the data, or the standard code that it stands for."""
    codes = [test.upper() for test in tests]
    codes += [analytes("lb")[code].code for code in codes if code in analytes("lb")]
    return results.PARAMCD.isin(codes) | results.TEST.isin(codes)


def in_unit(results: pd.DataFrame, values: pd.Series, unit: str | None) -> pd.Series:
    """Values of these results in a rule's unit; NaN where they do not convert."""
    if unit is None or results.empty:
        return values
    targets = pd.Series(unit_name(unit), index=results.index, dtype="str")
    return in_units(values, results.SOURCE.iloc[0], results.TEST, results.AVALU, targets)


def identity(key: str) -> str:
    """A KEY without the number that tells repeats apart, which depends on the order of rows."""
    return key.rpartition("|")[0]


def series_parts(series: str) -> tuple[str, str]:
    """The participant, and the term or test as reported."""
    _, participant, name, *_ = series.split("|")
    return participant, name


@derived
def gravities(data: StudyData) -> dict[str, str]:
    """For each episode's SERIES, how grave it has been at its worst: `grade-3 related serious`."""
    worst = records_of(data, "ae").groupby("SERIES")[["GRADE", "RELATED", "RULESER"]].max()
    return {
        series: f"grade-{grade:.0f}" + " related" * related + " serious" * serious
        for series, grade, related, serious in worst.itertuples()
    }


def contents(data: StudyData, keys: Iterable[str]) -> list[str]:
    """What these records say that a verdict could turn on. Sequence numbers and row order play no part."""
    wanted = set(keys)
    texts = list(map(identity, wanted))
    for source in set(map(domain_of, wanted)) & {"ae", *RESULTS}:
        records = records_of(data, source)
        own = records[records.KEY.isin(wanted)]
        rows = own[["KEY", *(_CONTENT_OF_EVENTS if source == "ae" else _CONTENT_OF_RESULTS)]]
        texts += [
            "|".join((identity(key), *map(str, values))) for key, *values in rows.itertuples(index=False)
        ]
        # An episode can worsen in a row that has no flag and meets no rule.
        texts += [gravities(data)[series] for series in own.SERIES] if source == "ae" else []
    return texts
