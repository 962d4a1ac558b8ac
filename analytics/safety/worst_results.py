"""Each participant's worst grade after the first dose, scheduled or not."""

import pandas as pd

from analytics.derive.measured import Measured
from analytics.derive.results.grades import terms_by_test
from analytics.grading.thresholds import Direction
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
    results = measured.results(data)
    scale = measured.scale(data.study)
    return pd.concat(
        [
            _worst(results, direction, {test: term.name for test, term in terms.items()})
            for direction in Direction
            for terms in [terms_by_test(measured.domain, scale, direction)]
        ],
        ignore_index=True,
    )


def _worst(results: pd.DataFrame, direction: Direction, terms: dict[str, str]) -> pd.DataFrame:
    side = "H" if direction is Direction.HIGH else "L"
    names = {
        f"GRADE{side}": "GRADE",
        f"BTOXGR{side}": "BASEGR",
        f"NEW{side}": "NEW",
        f"ATOXGR{side}": "SETTLED",
    }
    chosen = results.POSTFL & results.DONE & results.TEST.isin(terms)
    rows = results.loc[chosen, ["USUBJID", "PARAMCD", "PARAM", "TEST", *names]].rename(columns=names)
    series = rows.groupby(["USUBJID", "PARAMCD"]).ngroup()
    ranks = pd.DataFrame(
        {
            "SERIES": series,
            "GRADE": rows.GRADE,
            "EXTREME": results.LEAST[chosen] if direction is Direction.HIGH else -results.MOST[chosen],
        }
    ).sort_values(["GRADE", "EXTREME"], ascending=False, kind="stable")
    worst = ranks.drop_duplicates("SERIES").sort_values("SERIES")
    new = ranks[rows.NEW[ranks.index]].drop_duplicates("SERIES").rename_axis("ROW").reset_index()
    new = new.set_index("SERIES").reindex(worst.SERIES)
    table = rows.loc[worst.index, ["USUBJID", "PARAMCD", "PARAM", "TEST", "GRADE", "BASEGR"]]
    return table.assign(
        DIRECTION=direction.value,
        TERM=table.TEST.map(terms).astype("str"),
        ROW=worst.index,
        NEWGR=new.GRADE.fillna(0).to_numpy(),
        NEWROW=new.ROW.fillna(-1).astype("int64").to_numpy(),
        INCOMPLETE=worst.SERIES.isin(series[rows.SETTLED.isna()]),
    )
