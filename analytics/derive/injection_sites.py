"""Measured injection-site reactions with their grades."""

import pandas as pd

from analytics.derive.answers import first_given
from analytics.derive.results.baseline import with_baseline
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, identified
from analytics.study_data import StudyData, derived


@derived
def injection_site_results(data: StudyData) -> pd.DataFrame:
    """One row per measurement in FA, with the columns of `analytics.derive.results`."""
    settings = data.study.injection_sites
    table = collected_results(data, "fa", "OBJ")
    table = table[table.PARAMCD.isin([code.upper() for code in settings.tests])].reset_index(drop=True)
    reaction = first_given(table.OBJ, table.PARAMCD).str.upper()
    absent = table.AVALC.str.upper() == "NONE"
    table = table.assign(
        **{name: table[name].mask(absent, 0) for name in ("AVAL", "LEAST", "MOST")},
        AVALU=table.AVALU.mask(absent & (table.AVALU == ""), "cm"),
        PARAMCD=reaction.str.replace(r"^(INJECTION|ADMINISTRATION)[ -]SITE ", "", regex=True),
        PARAM=reaction.str.capitalize(),
        ANRIND="",
    )
    table = timed(data, identified(table, "fa", {}))
    # A reaction at the site follows the injection, even where nothing says when on that day it was measured.
    table = table.assign(
        POSTFL=table.POSTFL | table.UNTIMED,
        CAN_BE_BASELINE=table.CAN_BE_BASELINE & ~table.UNTIMED,
        NOTE=table.NOTE.mask(table.UNTIMED, ""),
        UNTIMED=False,
    )
    table = with_baseline(table, "fa", settings)
    return table.assign(**grade_columns(table, "fa", settings.scale, {}))[list(COLUMNS)]
