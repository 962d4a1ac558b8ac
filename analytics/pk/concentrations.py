"""Drug concentrations, with the value that the study's rules give each in the analysis."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analytics.derive.notes import notes
from analytics.pk.record import NO_RULINGS, Rulings
from analytics.pk.timing import timed
from analytics.pk.units import written
from analytics.study.pk import PkSettings
from analytics.study_data import StudyData, derived

_COLLECTED = """PCTESTCD PCSPEC PCORRES PCORRESU PCSTRESC PCSTRESN PCSTRESU PCLLOQ PCDTC PCTPT PCTPTNUM PCTPTREF
    PCELTM PCRFTDTC VISIT VISITDY"""
_COLUMNS = """KEY USUBJID COHORT LEVEL ACTIVE ANALYTE PARAM DOSENO PROFILE DOSE DURATION DTC ADTM VISIT ATPT
    ACTUAL NOMINAL TIME HOURS PREDOSE TROUGH AVAL AVALC AVALU BLQ LLOQ LEAST CONC EXCLUDED NOTE"""
_BELOW = r"(?i)^<|\b(?:blq|bql|bloq|blloq|lloq|nq|below|not (?:detect|quantif)\w*)\b"
_NO_DRUG = ("VCN",)


@derived
def analytes(data: StudyData) -> dict[str, str]:
    """The names of the drugs and metabolites in PC, by code. The first is the main one."""
    pc, named = data.table("pc", "PCTESTCD", "PCTEST"), data.study.pk.analytes
    # In order of code: the order of a file's rows must not decide what a limit is judged on.
    found = dict(pc.groupby("PCTESTCD").PCTEST.max().items())
    drugs = {str(code): name for code, name in found.items() if str(code).upper() not in _NO_DRUG}
    given = _given(data, drugs)
    codes = named or sorted(drugs, key=lambda code: code not in given)
    return {code: found[code] or code for code in codes if code in found}


def knows_main_analyte(data: StudyData) -> bool:
    found = analytes(data)
    return bool(data.study.pk.analytes) or len(found) < 2 or len(_given(data, found)) == 1


def _given(data: StudyData, names: Mapping[str, str]) -> list[str]:
    """The analytes whose code or name is that of a treatment in EX."""
    treatments = {_letters(name) for name in data.table("ex", "EXTRT").EXTRT.unique()} - {""}
    return [code for code, name in names.items() if treatments & {_letters(code), _letters(name)}]


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.upper()))


@derived
def concentrations(data: StudyData, rulings: Rulings = NO_RULINGS) -> pd.DataFrame:
    """One row per PC record of a dosed participant, in order of profile and time. Times are hours.

    KEY, USUBJID, COHORT, LEVEL, DTC, ADTM, VISIT, ATPT
    ACTIVE            not known to be on placebo
    ANALYTE, PARAM    the code and name
    DOSENO, PROFILE   the dose that it follows (the first, if it precedes all), and that profile's id
    DOSE, DURATION    that dose's amount, and the length of its infusion
    ACTUAL, NOMINAL   since that dose; TIME is the one analysed, and HOURS is since the first dose
    PREDOSE, TROUGH   taken before the first dose; taken just before a later one
    AVAL, AVALC, AVALU  as measured; AVAL is NaN if BLQ or without a result
    BLQ, LLOQ         below the limit of quantification, and that limit
    LEAST             AVAL, or the bound of a result such as `>500`
    CONC              the value analysed; NaN if it is left out
    EXCLUDED          by the statistician
    NOTE              why it is left out or imputed
    """
    settings, table = data.study.pk, _samples(data)
    ruled = rulings.excluded()
    ruled_value = table.KEY.map({key: ruling.value for key, ruling in ruled.items()})
    excluded = (ruled_value == table.AVALC).astype(bool)
    reason = table.KEY.map({key: f"Excluded: {ruling.reason}" for key, ruling in ruled.items()})
    has_result = table.BLQ | table.AVAL.notna()
    usable = has_result & table.TIME.notna() & ~excluded
    order = table.ACTUAL.fillna(-table.PREDOSE.astype(float))
    latest = order.where(usable & (table.TIME == 0)).groupby(table.PROFILE).transform("max")
    superseded = usable & table.PREDOSE & (order < latest)
    analysed, imputation = _analysed(table[usable & ~superseded], settings)
    note = notes(
        (table.LEAST.isna() & ~has_result, "No result."),
        (table.LEAST.notna() & ~has_result, "Above the limit of quantification."),
        (table.TIME.isna(), "Left out: it has neither an actual nor a nominal time."),
        (table.STAND_IN, f"It has no {settings.times} time, so the other is used."),
        (superseded, "Left out: a later sample stands for time 0."),
    )
    note = (note + " " + imputation.reindex(table.index, fill_value="")).str.strip()
    return table.assign(CONC=analysed, EXCLUDED=excluded, NOTE=note.mask(excluded, reason))[_COLUMNS.split()]


@derived
def _samples(data: StudyData) -> pd.DataFrame:
    settings, names = data.study.pk, analytes(data)
    pc = data.table("pc", *_COLLECTED.split())
    specimen = pc.PCSPEC.str.upper()
    wanted = (
        specimen == settings.specimen.upper()
        if settings.specimen
        else specimen.str.contains("^$|PLASMA|SERUM|BLOOD")
    )
    table = timed(data, pc[pc.PCTESTCD.isin(names) & wanted])
    standard = (table.PCSTRESC != "") | table.PCSTRESN.notna()
    text = table.PCSTRESC.where(standard, table.PCORRES)
    text = text.mask((text == "") & standard, table.PCSTRESN.map("{:.12g}".format).astype("str"))
    unit = table.PCSTRESU.where(standard & (table.PCSTRESU != ""), table.PCORRESU)
    bound = pd.to_numeric(text.str.extract(r"^[<>]=?\s*([\d.]+)", expand=False), errors="coerce").astype(
        "float64"
    )
    over = text.str.contains(r"(?i)^>|\b(?:alq|aql|uloq)\b")
    value = table.PCSTRESN.fillna(pd.to_numeric(text, errors="coerce").astype("float64"))
    # PCLLOQ is in the standard unit.
    lloq = table.PCLLOQ.where(standard | table.PCSTRESU.isin([""]) | (unit == table.PCSTRESU))
    lloq = lloq.fillna(bound.mask(over))
    below = text.str.contains(_BELOW) | table.PCORRES.str.contains(_BELOW) | (value <= 0) | (value < lloq)
    measured = value.mask(below | over)
    table = table.assign(
        ANALYTE=table.PCTESTCD,
        PARAM=table.PCTESTCD.map(names).astype("str"),
        PROFILE=table.USUBJID + "|" + table.PCTESTCD + "|" + table.DOSENO.astype("str"),
        DTC=table.PCDTC,
        ATPT=table.PCTPT,
        AVAL=measured,
        AVALC=text,
        AVALU=unit.map(written).astype("str"),
        BLQ=below,
        LLOQ=lloq.fillna(settings.lloq or np.nan),
        LEAST=measured.mask(over, bound.fillna(value).fillna(0)),
    )
    return table.sort_values(["USUBJID", "ANALYTE", "DOSENO", "TIME", "ACTUAL"], ignore_index=True)


def _analysed(table: pd.DataFrame, settings: PkSettings) -> tuple[pd.Series, pd.Series]:
    """The value of each usable sample under the rule for values below quantification, and what was done."""
    forced = (table.TIME == 0) & table.AVAL.notna() & (table.DOSENO == 1) & (settings.predose == "zero")
    begun = (table.AVAL.notna() & ~table.PREDOSE).groupby(table.PROFILE).cummax()
    halved = table.BLQ & (table.TIME > 0) & (settings.blq == "half_lloq")
    dropped = table.BLQ & begun & (settings.blq == "zero_then_left_out")
    in_a_row = dropped.groupby([table.PROFILE, (~dropped).cumsum()]).cumsum()
    ended = (in_a_row >= (settings.ends_after_blq or np.inf)).groupby(table.PROFILE).cummax() & ~dropped
    value = table.AVAL.mask(table.BLQ | forced, 0).mask(halved, table.LLOQ / 2).mask(dropped | ended)
    return value, notes(
        (forced, "Set to zero before the first dose."),
        (table.BLQ & ~halved & ~dropped, "Below quantification: set to zero."),
        (halved & table.LLOQ.notna(), "Below quantification: set to half the limit."),
        (halved & table.LLOQ.isna(), "Left out: below a limit of quantification that is not given."),
        (dropped, "Left out: below quantification after a measurable value."),
        (ended, f"Left out: it follows {settings.ends_after_blq} values in a row below quantification."),
    )
