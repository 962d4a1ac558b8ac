"""Laboratory results with baselines and grades."""

import re

import pandas as pd

from analytics.derive.answers import first_given, is_no, is_yes
from analytics.derive.results.baseline import noted, with_baseline
from analytics.derive.results.distinct import per_value
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, identified, in_units, range_indicator
from analytics.grading.analytes import analytes, convert
from analytics.grading.scale import Condition
from analytics.study.measurements import LabSettings
from analytics.study_data import StudyData, derived
from analytics.wording import term

URINALYSIS = "Urinalysis"
_BLOOD = re.compile("BLOOD|SERUM|PLASMA|ARTERIAL|VENOUS|CAPILLARY", re.IGNORECASE)
_URINE = re.compile(r"\bURIN|^UA$|DIPSTICK", re.IGNORECASE)
_WHITE_CELLS = ("NEUT", "LYM", "MONO", "EOS", "BASO")
# Corrected calcium (mmol/L) = calcium + 0.02 × (40 − albumin in g/L).
_CALCIUM_PER_ALBUMIN, _NORMAL_ALBUMIN = 0.02, 40


@derived
def lab_results(data: StudyData) -> pd.DataFrame:
    """One row per LB record, with the columns of `analytics.derive.results` and these.

    LBSEQ, PANEL (Liver, Kidney, Hematology, Urinalysis, ...)
    TEXTBOOK   the range is a textbook's
    CORRECTED  for calcium, its value corrected for the albumin of the same sample
    """
    settings = data.study.labs
    table = identified(collected_results(data, "lb", "CAT", "SPEC", "FAST"), "lb", settings.codes)
    table = timed(data, _told_apart(table))
    table = _with_textbook_ranges(table) if settings.textbook_ranges else table.assign(TEXTBOOK=False)
    table = with_baseline(table.assign(ANRIND=range_indicator(table)), "lb", settings)
    table = table.assign(LBSEQ=table.SEQ, CORRECTED=_corrected_calcium(table))
    grades = _grades(table, settings)
    return table.assign(**grades)[[*COLUMNS, "LBSEQ", "PANEL", "TEXTBOOK", "CORRECTED"]]


def _told_apart(table: pd.DataFrame) -> pd.DataFrame:
    """Other specimens and percentages of white cells share codes with blood counts, but nothing else."""
    urine = _mentions(table.SPEC, _URINE) | (table.SPEC == "") & (
        _mentions(table.CAT, _URINE) | _mentions(table.NAME, _URINE)
    )
    # A clearance is worked out from urine and blood, and has criteria of its own.
    elsewhere = (urine | (table.SPEC != "") & ~_mentions(table.SPEC, _BLOOD)) & (table.TEST != "CREATCLR")
    # Nearly every pH is of urine, so blood has to be stated.
    stated = _mentions(table.SPEC, _BLOOD) | _mentions(table.CAT, re.compile("GAS", re.IGNORECASE))
    not_blood = elsewhere | (table.TEST == "PH") & ~stated
    panels = {code: analyte.panel for code, analyte in analytes("lb").items()}
    test = table.TEST.mask(not_blood, "")
    category = per_value(table.CAT, lambda name: term(name) or "Other", "str")
    panel = first_given(per_value(test, lambda code: panels.get(code, ""), "str"), category)
    counts = [code for code, analyte in analytes("lb").items() if "10^9/L" in analyte.units]
    table = table.assign(
        TEST=test,
        PARAM=table.PARAM.mask(not_blood, table.NAME),
        PANEL=panel.mask(urine & elsewhere, URINALYSIS),
        # For a cell count, G/L is giga per litre.
        AVALU=table.AVALU.mask(test.isin(counts) & (table.AVALU == "g/L"), "10^9/L"),
    )
    specimen = table.SPEC[elsewhere].str.upper().mask(urine, "URINE")
    unsaid = specimen[~_mentions(table.NAME[elsewhere], _URINE)]
    table.loc[unsaid.index, "PARAM"] += " (" + unsaid.str.lower() + ")"
    shared = specimen[table.PARAMCD[elsewhere].isin(table.PARAMCD[~elsewhere].unique())]
    table.loc[shared.index, "PARAMCD"] += "_" + shared
    percent = test.isin(_WHITE_CELLS) & (table.AVALU == "%")
    percent &= table.PARAMCD.isin(table.PARAMCD[~percent].unique())
    table.loc[percent, "PARAM"] += ", share of white cells"
    table.loc[percent, "TEST"] += "LE"
    table.loc[percent, "PARAMCD"] += "LE"
    return table.drop(columns=["CAT", "SPEC", "ORRES", "ORRESU"])


def _mentions(texts: pd.Series, words: re.Pattern[str]) -> pd.Series:
    return per_value(texts, lambda text: bool(words.search(text)), "bool")


def _with_textbook_ranges(table: pd.DataFrame) -> pd.DataFrame:
    """Only a record with neither limit takes one: halves of two ranges make no range."""
    table = table.assign(TEXTBOOK=False)
    without = table[table.ANRLO.isna() & table.ANRHI.isna()]
    for (test, unit, sex), rows in without.groupby(["TEST", "AVALU", without.SEX.str[:1].str.upper()]):
        analyte = analytes("lb").get(test)
        limits = analyte and analyte.textbook.get(sex, analyte.textbook.get("all"))
        if analyte and limits:
            own_unit = next(iter(analyte.units))
            table.loc[rows.index, ["ANRLO", "ANRHI"]] = [
                convert(limit, analyte, own_unit, unit) for limit in limits
            ]
    table.loc[without.index, "TEXTBOOK"] = table.ANRHI[without.index].notna()
    return table.assign(NOTE=noted(table, (table.TEXTBOOK, "The reference range is a textbook's.")))


def _corrected_calcium(table: pd.DataFrame) -> pd.Series:
    sample = ["USUBJID", "DTC"]
    needed = table[[*sample, "TEST", "AVAL", "AVALU"]]
    calcium = needed[table.TEST == "CA"]
    albumin = needed[(table.TEST == "ALB") & table.AVAL.notna() & (table.DTC != "")]
    grams = in_units(albumin.AVAL, "lb", albumin.TEST, albumin.AVALU, pd.Series("g/L", index=albumin.index))
    paired = calcium[sample].join(grams.groupby([albumin.USUBJID, albumin.DTC]).last(), on=sample).AVAL
    correction = _CALCIUM_PER_ALBUMIN * (_NORMAL_ALBUMIN - paired.astype("float64"))
    molar = pd.Series("mmol/L", index=calcium.index)
    return (calcium.AVAL + in_units(correction, "lb", calcium.TEST, molar, calcium.AVALU)).reindex(
        table.index
    )


def _grades(table: pd.DataFrame, settings: LabSettings) -> pd.DataFrame:
    clinical: dict[Condition, pd.Series | bool] = {Condition(name): True for name in settings.assume}
    clinical[Condition.FASTING] = ~is_no(table.FAST) if "fasting" in settings.assume else is_yes(table.FAST)
    if not settings.correct_calcium:
        return grade_columns(table, "lb", settings.scale, clinical)
    is_calcium = table.TEST == "CA"
    corrected = table.assign(
        LEAST=table.LEAST.mask(is_calcium, table.CORRECTED),
        MOST=table.MOST.mask(is_calcium, table.CORRECTED),
        NOTE=noted(table, (table.CORRECTED.notna(), "Graded after correction for albumin.")),
    )
    grades = grade_columns(corrected, "lb", settings.scale, clinical)
    uncorrected = is_calcium & table.AVAL.notna() & table.CORRECTED.isna()
    reason = "Not graded: it cannot be corrected without albumin from the same sample, both in known units."
    return grades.assign(NOTE=grades.NOTE.mask(uncorrected, noted(table, (uncorrected, reason))))
