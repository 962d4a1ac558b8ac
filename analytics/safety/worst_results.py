"""Each participant's worst grade after the first dose, scheduled or not."""

from typing import Any

import numpy as np
import pandas as pd

from analytics.coded import groups, turns
from analytics.derive.measured import Measured
from analytics.derive.results.grades import terms_by_test
from analytics.grading.thresholds import Direction
from analytics.records import Records, at, filled, known
from analytics.study_data import StudyData, derived


@derived
def worst_after_baseline(data: StudyData, measured: Measured) -> pd.DataFrame:
    """One row per participant, test and direction that the scale grades, where there is a post-dose result.

    USUBJID, PARAMCD, PARAM, TEST, DIRECTION, TERM
    GRADE, ROW       the worst grade (NaN if none is known) and the label of its most extreme result
    BASEGR           the grade of that result's baseline
    NEWGR, NEWROW    the same for grades that are worse than at baseline; 0 and -1 if there is none
    INCOMPLETE       some result has no settled grade, so the worst may be worse
    """
    table, scale = measured.results(data), measured.scale(data.study)
    graded = [f"{name}{side}" for name in ("GRADE", "BTOXGR", "NEW", "ATOXGR") for side in "LH"]
    results = Records.of(
        table, "USUBJID", "PARAMCD", "PARAM", "TEST", "POSTFL", "DONE", "LEAST", "MOST", *graded
    )
    results = results.assign(ROW=table.index.to_numpy())
    return Records.stacked(
        [
            _worst(results, direction, {test: term.name for test, term in terms.items()})
            for direction in Direction
            for terms in [terms_by_test(measured.domain, scale, direction)]
        ]
    ).frame()


def gravity(result: Any) -> tuple[float, float]:
    """Orders results with a new grade: by that, and then by how far out the value is."""
    return result.ATOXGR, result.LEAST if result.NEWH else -result.MOST


def _worst(results: Records, direction: Direction, terms: dict[str, str]) -> Records:
    side = "H" if direction is Direction.HIGH else "L"
    names = {
        f"GRADE{side}": "GRADE",
        f"BTOXGR{side}": "BASEGR",
        f"NEW{side}": "NEW",
        f"ATOXGR{side}": "SETTLED",
    }
    rows = results.take(results.POSTFL & results.DONE & results.TEST.among(terms)).renamed(names)
    extreme = -rows.LEAST if direction is Direction.HIGH else rows.MOST
    rows = rows.sorted_by(rows.USUBJID, rows.PARAMCD, -rows.GRADE, extreme)
    series = groups(rows.USUBJID, rows.PARAMCD)
    worst, new = rows.take(turns(series) == 0), np.flatnonzero(rows.NEW)[::-1]
    worst_new = np.full(len(worst), -1)
    worst_new[series[new]] = new
    return worst.select("USUBJID", "PARAMCD", "PARAM", "TEST", "GRADE", "BASEGR", "ROW").assign(
        DIRECTION=direction.value,
        TERM=worst.TEST.replaced(terms),
        NEWGR=filled(at(rows.GRADE, worst_new), 0),
        NEWROW=np.where(worst_new < 0, -1, rows.ROW[worst_new]),
        INCOMPLETE=np.bincount(series, ~known(rows.SETTLED)) > 0,
    )
