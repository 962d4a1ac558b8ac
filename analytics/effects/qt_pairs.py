"""Each ECG after dosing with the drug concentration of the same moment."""

from dataclasses import dataclass

import pandas as pd

from analytics.dates import MINUTE
from analytics.derive.allocation import ACTIVE, PLACEBO, allocation
from analytics.derive.ecg import ecg_results
from analytics.derive.measurement_text import point_text
from analytics.derive.participants import dosed
from analytics.pk.concentrations import analytes, concentrations
from analytics.pk.record import Rulings
from analytics.statistics.estimates import NotCalculated
from analytics.study_data import StudyData, derived
from analytics.wording import listed

_LEAST_PER_ARM = 3
_MS_PER_MINUTE = 60_000


@dataclass(frozen=True, eq=False)
class QtPairs:
    """`rows` has the columns of `qt_models`, and KEY, LEVEL, HOURS and RATE (the change in heart rate).

    `peaks` has, for each dose level given, its paired participants' highest concentrations. `left_out` has the KEY and
    USUBJID of each ECG without a baseline, an allocation or, on active drug, a concentration.
    """

    rows: pd.DataFrame
    peaks: dict[str, pd.Series]
    unit: str
    left_out: pd.DataFrame


@derived
def qt_pairs(data: StudyData, rulings: Rulings) -> QtPairs:
    ecgs, samples = _ecgs(data), _samples(data, rulings)
    arm = ecgs.USUBJID.map(allocation(data))
    level = _matched(ecgs, samples, data.study.concentration_qt.pair_within_minutes)
    rows = ecgs.assign(ACTIVE=arm == ACTIVE, CONC=level.where(arm == ACTIVE).mask(arm == PLACEBO, 0))
    usable = rows.CONC.notna() & rows.CHG.notna()
    # Placebo at a time when nobody on active drug was sampled has nothing to be compared with.
    compared = rows.TIME.isin(rows.TIME[usable & rows.ACTIVE])
    left_out, rows = rows.loc[~usable, ["KEY", "USUBJID"]], rows[usable & compared]
    for name, who in (("active drug", rows.USUBJID[rows.ACTIVE]), ("placebo", rows.USUBJID[~rows.ACTIVE])):
        if who.nunique() < _LEAST_PER_ARM:
            raise NotCalculated(
                f"Fewer than {_LEAST_PER_ARM} participants on {name} have a change in QTcF at the time of a sample."
            )
    if not (rows.CONC > 0).any():
        raise NotCalculated("All concentrations at the times of the ECGs are below quantification.")
    measured = samples[samples.USUBJID.isin(rows.USUBJID) & (samples.VALUE > 0)]
    people = dosed(data)
    given = set(people.LEVEL[people.USUBJID.map(allocation(data)) != PLACEBO])
    peaks = {
        dose.id: measured[dose.id == measured.LEVEL].groupby("USUBJID").VALUE.max()
        for dose in data.study.dose_levels
        if dose.id in given
    }
    return QtPairs(rows, peaks, measured.AVALU.iloc[0], left_out)


def _ecgs(data: StudyData) -> pd.DataFrame:
    results, until = ecg_results(data), data.study.concentration_qt.until_hours
    results = results[results.POSTFL & results.SCHEDULED & results.AVAL.notna()]
    hours = results.HOURS.fillna(24 * (results.ADY - data.study.first_day))
    names = [point_text(visit, point) for visit, point in zip(results.AVISIT, results.ATPT, strict=True)]
    results = results.assign(HOURS=hours, TIME=pd.Series(names, results.index, "str"))
    results = results[(results.TIME != "") & ~(hours > (until or float("inf")))]
    results = results.drop_duplicates(["USUBJID", "PARAMCD", "TIME"], keep=data.study.measurements.repeats)
    qtcf, rate, rr = (
        results[code == results.PARAMCD].set_index(["USUBJID", "TIME"]) for code in ("QTCF", "HR", "RR")
    )
    change = rate.CHG.reindex(qtcf.index).fillna(_MS_PER_MINUTE / rr.AVAL - _MS_PER_MINUTE / rr.BASE)
    return qtcf[["KEY", "LEVEL", "ADTM", "HOURS", "BASE", "CHG"]].assign(RATE=change).reset_index()


def _samples(data: StudyData, rulings: Rulings) -> pd.DataFrame:
    """Those of active participants after dosing. VALUE is 0 below quantification."""
    table = concentrations(data, rulings)
    analyte = data.study.concentration_qt.analyte or next(iter(analytes(data)), "").upper()
    table = table[(analyte == table.ANALYTE.str.upper()) & table.ACTIVE & ~table.PREDOSE & ~table.EXCLUDED]
    table = table[~table.USUBJID.isin(rulings.excluded())]
    if table.empty:
        raise NotCalculated(f"There is no concentration of {analyte or 'the drug'} after dosing.")
    units = sorted(set(table.AVALU[table.AVAL.notna()]))
    if len(units) > 1:
        raise NotCalculated(
            f"The concentrations have mixed units ({listed(unit or 'none' for unit in units)})."
        )
    if (table.LEAST.notna() & table.AVAL.isna()).any():
        raise NotCalculated("A concentration is above the limit of quantification, so Cmax is not known.")
    table = table.assign(VALUE=table.AVAL.mask(table.BLQ, 0)).dropna(subset="VALUE")
    for twice in table[table.ADTM.notna() & table.duplicated(["USUBJID", "ADTM"])].itertuples():
        raise NotCalculated(f"Two samples of {twice.USUBJID} have the same time.")
    names = [point_text(visit, point) for visit, point in zip(table.VISIT, table.ATPT, strict=True)]
    return table.assign(TIME=pd.Series(names, table.index, "str"))


def _matched(ecgs: pd.DataFrame, samples: pd.DataFrame, minutes: float) -> pd.Series:
    """The nearest sample by the clock. Where either has no clock time, the one of the same planned time.

    A sample serves only its own nearest ECG, so that a missing one is not replaced by its neighbour.
    """
    pairs = ecgs[["USUBJID", "ADTM", "TIME"]].reset_index(names="ROW")
    pairs = pairs.merge(
        samples[["KEY", "USUBJID", "ADTM", "TIME", "VALUE"]], on="USUBJID", suffixes=("", "_PC")
    )
    apart = (pairs.ADTM - pairs.ADTM_PC).abs() / MINUTE
    same_point = pairs.TIME.str.casefold() == pairs.TIME_PC.str.casefold()
    pairs = pairs.assign(APART=apart)[(apart <= minutes) | (apart.isna() & same_point)]
    nearest = pairs.sort_values("APART", kind="stable").drop_duplicates("KEY").drop_duplicates("ROW")
    return nearest.set_index("ROW").VALUE.reindex(ecgs.index)
