"""Laboratory results with baselines and grades."""

import re
from typing import Any

import numpy as np
import pandas as pd

from analytics.coded import Column, groups, last_in, rows_by
from analytics.derive.answers import NO, YES
from analytics.derive.results.baseline import noted, with_baseline
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, converted, identified, range_indicator
from analytics.grading.analytes import analytes, convert
from analytics.grading.scale import Condition
from analytics.records import Records, at, filled, known, only
from analytics.study.measurements import LabSettings
from analytics.study_data import StudyData, derived
from analytics.wording import term

URINALYSIS = "Urinalysis"
_BLOOD = re.compile(
    "BLOOD|SERUM|PLASMA|ARTERIAL|VENOUS|CAPILLARY|EDTA|HEPARIN|CITRATE|^(?:WB|BLD|SER|PLAS)$", re.IGNORECASE
)
_URINE = re.compile(r"\bURIN|^U[AR]?$|DIPSTICK", re.IGNORECASE)
# A specimen that is not understood is graded as blood: a false alarm is seen, a skipped result is not.
_OTHER_SPECIMENS = (
    "FLUID|CSF|SPINAL|LIQUOR|SALIVA|SPUTUM|SWEAT|TEAR|STOOL|FA?EC|MARROW|TISSUE|BIOPSY|SWAB|SEMEN|MILK|HAIR|BILE"
    "|LAVAGE|^BALF?$|ASPIRAT|ASCIT|PLEURA|PERITON|SYNOVI|EFFUSION|DRAIN|DIALYS|GASTRIC|BREATH"
)
_WHITE_CELLS = ("NEUT", "LYM", "MONO", "EOS", "BASO")
# Corrected calcium (mmol/L) = calcium + 0.02 × (40 − albumin in g/L).
_CALCIUM_PER_ALBUMIN, _NORMAL_ALBUMIN = 0.02, 40


@derived
def lab_results(data: StudyData) -> pd.DataFrame:
    """One row per LB record, with the columns of `analytics.derive.results` and these.

    LBSEQ, PANEL (Liver, Kidney, Hematology, Urinalysis, ...)
    TEXTBOOK   the range is a textbook's
    CORRECTED  for calcium, its value corrected for the albumin of the same sample, else of the same day
    """
    return assess_labs(data, lab_readings(data))


@derived
def lab_readings(data: StudyData) -> Records:
    settings = data.study.labs
    table = identified(collected_results(data, "lb", "CAT", "SPEC", "FAST"), "lb", settings.codes)
    table = timed(data, _told_apart(table))
    not_blood = table.TEST.equals("") & table.DONE
    table = table.assign(NOTE=noted(table, (not_blood, "Not graded: the scale is for blood.")))
    table = _with_textbook_ranges(table) if settings.textbook_ranges else table.assign(TEXTBOOK=False)
    return table.assign(ANRIND=range_indicator(table), LBSEQ=table.SEQ, CORRECTED=_corrected_calcium(table))


def assess_labs(data: StudyData, readings: Records) -> pd.DataFrame:
    table = with_baseline(readings, "lb", data.study.labs)
    return table.assign(**_grades(table, data.study.labs)).frame(
        (*COLUMNS, "LBSEQ", "PANEL", "TEXTBOOK", "CORRECTED")
    )


def _told_apart(table: Records) -> Records:
    """Other specimens and percentages of white cells share codes with blood counts, but nothing else."""
    of_blood, named_urine = table.SPEC.where(_BLOOD.search), table.NAME.where(_URINE.search)
    urine = table.SPEC.where(_URINE.search) | ~table.SPEC.where() & (
        table.CAT.where(_URINE.search) | named_urine
    )
    # A clearance is worked out from urine and blood, and has criteria of its own.
    elsewhere = (urine | table.SPEC.mentions(_OTHER_SPECIMENS) & ~of_blood) & ~table.TEST.equals("CREATCLR")
    # Nearly every pH is of urine, so blood has to be stated.
    stated = of_blood | table.CAT.where(lambda name: "GAS" in name.upper())
    not_blood = elsewhere | table.TEST.equals("PH") & ~stated
    panels = {code: analyte.panel for code, analyte in analytes("lb").items()}
    test = table.TEST.overwritten(not_blood, "")
    category = table.CAT.mapped(lambda name: term(name) or "Other")
    panel = test.mapped(lambda code: panels.get(code, "")).otherwise(category)
    counts = [code for code, analyte in analytes("lb").items() if "10^9/L" in analyte.units]
    # For a cell count, G/L is giga per litre.
    unit = table.AVALU.overwritten(test.among(counts) & table.AVALU.equals("g/L"), "10^9/L")
    specimen = table.SPEC.mapped(str.upper).overwritten(urine, "URINE")
    name = table.PARAM.overwritten(not_blood, table.NAME)
    name = name.overwritten(
        elsewhere & ~named_urine, name.paired(specimen, lambda a, b: f"{a} ({b.lower()})")
    )
    code = table.PARAMCD
    code = code.overwritten(_sharing_a_code(code, elsewhere), code.paired(specimen, "{}_{}".format))
    percent = _sharing_a_code(code, test.among(_WHITE_CELLS) & unit.equals("%"))
    return table.assign(
        PARAM=name.overwritten(percent, name.mapped("{}, share of white cells".format)),
        TEST=test.overwritten(percent, test.mapped("{}LE".format)),
        PARAMCD=code.overwritten(percent, code.mapped("{}LE".format)),
        PANEL=panel.overwritten(urine & elsewhere, URINALYSIS),
        AVALU=unit,
    ).without("CAT", "SPEC", "ORRES", "ORRESU")


def _sharing_a_code(codes: Column, rows: np.ndarray) -> np.ndarray:
    """Those of these rows whose code also occurs in other rows."""
    return rows & codes.among(codes.take(~rows).values)


def _with_textbook_ranges(table: Records) -> Records:
    """Only a record with neither limit takes one: halves of two ranges make no range."""
    low, high = table.ANRLO.copy(), table.ANRHI.copy()
    without = np.isnan(low) & np.isnan(high)
    for (test, unit, sex), rows in rows_by(without, table.TEST, table.AVALU, table.SEX):
        analyte = analytes("lb").get(test)
        limits = analyte and analyte.textbook.get(sex[:1].upper(), analyte.textbook.get("all"))
        if analyte and limits:
            own_unit = next(iter(analyte.units))
            low[rows], high[rows] = (convert(limit, analyte, own_unit, unit) for limit in limits)
    textbook = without & known(high)
    note = noted(table, (textbook, "The reference range is a textbook's."))
    return table.assign(ANRLO=low, ANRHI=high, TEXTBOOK=textbook, NOTE=note)


def _corrected_calcium(table: Records) -> np.ndarray:
    rows = table.TEST.among(("CA", "ALB")) & table.DTC.where()
    own = table.select("USUBJID", "DTC", "ADT", "TEST", "AVAL", "AVALU").take(rows)
    per_litre, molar = (Column.constant(unit, len(own)) for unit in ("g/L", "mmol/L"))
    grams = converted(only(own.TEST.equals("ALB"), own.AVAL), "lb", own.TEST, own.AVALU, per_litre)
    of_sample, of_day = (
        at(grams, last_in(same, known(grams))[same])
        for same in (groups(own.USUBJID, own.DTC), groups(own.USUBJID, own.ADT))
    )
    albumin = filled(of_sample, only(known(own.ADT), of_day))
    correction = only(own.TEST.equals("CA"), _CALCIUM_PER_ALBUMIN * (_NORMAL_ALBUMIN - albumin))
    corrected = np.full(len(table), np.nan)
    corrected[rows] = own.AVAL + converted(correction, "lb", own.TEST, molar, own.AVALU)
    return corrected


def _grades(table: Records, settings: LabSettings) -> dict[str, Any]:
    clinical: dict[Condition, np.ndarray | bool] = {Condition(name): True for name in settings.assume}
    fasting = table.FAST.mapped(str.upper)
    clinical[Condition.FASTING] = ~fasting.among(NO) if "fasting" in settings.assume else fasting.among(YES)
    if not settings.correct_calcium:
        return grade_columns(table, "lb", settings.scale, clinical)
    is_calcium = table.TEST.equals("CA")
    corrected = table.assign(
        LEAST=np.where(is_calcium, table.CORRECTED, table.LEAST),
        MOST=np.where(is_calcium, table.CORRECTED, table.MOST),
        NOTE=noted(table, (known(table.CORRECTED), "Graded after correction for albumin.")),
    )
    grades = grade_columns(corrected, "lb", settings.scale, clinical)
    uncorrected = is_calcium & known(table.AVAL) & ~known(table.CORRECTED)
    reason = "Not graded: it cannot be corrected without albumin from the same day, both in known units."
    return grades | {"NOTE": grades["NOTE"].overwritten(uncorrected, noted(table, (uncorrected, reason)))}
