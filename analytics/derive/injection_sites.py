"""Measured injection-site reactions, graded on the study's own scale."""

import pandas as pd

from analytics.derive.answers import first_given
from analytics.derive.results.baseline import with_baseline
from analytics.derive.results.grades import COLUMNS, grade_columns
from analytics.derive.results.timing import timed
from analytics.derive.results.values import collected_results, identified
from analytics.study.measurements import SeriesSettings
from analytics.study_data import StudyData, derived


@derived
def injection_site_results(data: StudyData) -> pd.DataFrame:
    """One row per measurement in FA, with the columns of `analytics.derive.results`. Needs the study's scale."""
    settings = data.study.injection_sites
    assert settings.scale is not None
    table = collected_results(data, "fa", "OBJ")
    table = table[settings.test.upper() == table.PARAMCD].reset_index(drop=True)
    reaction = first_given(table.OBJ, table.PARAMCD).str.upper()
    table = table.assign(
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
    table = with_baseline(table, "fa", SeriesSettings(scale=settings.scale))
    return table.assign(**grade_columns(table, "fa", settings.scale, {}))[list(COLUMNS)]
