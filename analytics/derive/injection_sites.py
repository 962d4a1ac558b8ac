"""Measured injection-site reactions with their grades."""

import re

import numpy as np
import pandas as pd

from analytics.derive.results.baseline import with_baseline
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, identified
from analytics.study_data import StudyData, derived

_SITE = re.compile("^(INJECTION|ADMINISTRATION)[ -]SITE ")


@derived
def injection_site_results(data: StudyData) -> pd.DataFrame:
    """One row per measurement in FA, with the columns of `analytics.derive.results`."""
    settings = data.study.injection_sites
    table = collected_results(data, "fa", "OBJ")
    table = table.take(table.PARAMCD.among([code.upper() for code in settings.tests]))
    reaction = table.OBJ.otherwise(table.PARAMCD).mapped(str.upper)
    absent = table.AVALC.mapped(str.upper).equals("NONE")
    table = table.assign(
        **{name: np.where(absent, 0, table[name]) for name in ("AVAL", "LEAST", "MOST")},
        AVALU=table.AVALU.overwritten(absent & table.AVALU.equals(""), "cm"),
        PARAMCD=reaction.mapped(lambda name: _SITE.sub("", name)),
        PARAM=reaction.mapped(str.capitalize),
        ANRIND="",
    )
    table = timed(data, identified(table, "fa", {}))
    # A reaction at the site follows the injection, even where nothing says when on that day it was measured.
    table = table.assign(
        POSTFL=table.POSTFL | table.UNTIMED,
        CAN_BE_BASELINE=table.CAN_BE_BASELINE & ~table.UNTIMED,
        NOTE=table.NOTE.overwritten(table.UNTIMED, ""),
        UNTIMED=False,
    )
    # Nobody measures a site before the injection, so the lack of a baseline is worth no note.
    table = with_baseline(table, "fa", settings).assign(NOTE=table.NOTE)
    return table.assign(**grade_columns(table, "fa", settings.scale, {})).frame(COLUMNS)
