"""The findings domains (LB, VS, EG and the like), from the simulated values."""

import numpy as np
import pandas as pd

from data.demo.measures import measures
from data.demo.physiology import Values
from data.demo.schedule import Grid
from data.demo.script import Course, Demo


def findings(demo: Demo, people: pd.DataFrame, grid: Grid, values: Values) -> dict[str, pd.DataFrame]:
    taken = {code: grid.due(panel) for code, panel in measures().panel.items()}
    for course in demo.parts(Course):
        panels = measures().panel[[*course.values]]
        for code in measures().index[measures().panel.isin(panels)]:
            taken[code][people.index.get_loc(course.who), np.isin(grid.planned, course.hours)] = True
    used = measures()[[taken[code].any() for code in measures().index]]
    return {
        str(domain): _table(str(domain), tests, people, grid, taken, values)
        for domain, tests in used.groupby("domain")
    }


def _table(
    domain: str, tests: pd.DataFrame, people: pd.DataFrame, grid: Grid, taken: Values, values: Values
) -> pd.DataFrame:
    codes = tests.index
    rows = grid.rows(np.stack([taken[code] for code in codes]), domain)
    tests = tests.assign(sdtm_code=codes.str.split(".").str[0], about=codes.str.split(".").str[1])
    test = tests.loc[codes.repeat([taken[code].sum() for code in codes])].reset_index()
    text = pd.Series(
        np.concatenate([_reported(tests.loc[code], values[code][taken[code]]) for code in codes])
    )
    number = pd.to_numeric(text, errors="coerce")
    columns = {
        "TESTCD": test.sdtm_code,
        "TEST": test.name,
        "CAT": test.category,
        "ORRES": text,
        "ORRESU": test.unit,
        "STRESC": text,
        "STRESN": number,
        "STRESU": test.unit,
    }
    if domain == "lb":
        columns |= _laboratory(test, text, number, rows.WHO.map(people.SEX) == "M")
    if domain == "vs":
        columns["POS"] = test.panel.map({"vitals": "SUPINE"}).fillna("")
    if domain == "fa":
        columns["OBJ"] = test.about
    if tests.collection_hours.notna().any():
        rows["END"] = rows.HOUR + test.collection_hours
    return rows.assign(**{domain.upper() + suffix: column for suffix, column in columns.items()})


def _reported(test: pd.Series, results: np.ndarray) -> np.ndarray:
    if test.words:
        return np.array(test.words.split("|")).take(np.round(results).astype(int), mode="clip")
    return np.char.mod(f"%.{test.decimals}f", results)


def _laboratory(test: pd.DataFrame, text: pd.Series, number: pd.Series, male: pd.Series) -> dict[str, object]:
    low, high = test.low.mask(male, test.low_male), test.high.mask(male, test.high_male)
    is_urine = test.category == "URINALYSIS"
    abnormal = (test.words != "") & (text != "NEGATIVE")
    far_out = ((number > 3 * high) | (number < low / 3)) & test.category.isin(["CHEMISTRY", "HEMATOLOGY"])
    return {
        "CLSIG": np.select([far_out, (number < low) | (number > high) | abnormal], ["Y", "N"], ""),
        "ORNRLO": low,
        "ORNRHI": high,
        "STNRLO": low,
        "STNRHI": high,
        "NRIND": np.select(
            [number < low, number > high, abnormal, high.notna() | (test.words != "")],
            ["LOW", "HIGH", "ABNORMAL", "NORMAL"],
            "",
        ),
        "SPEC": np.select([is_urine, test.category == "HEMATOLOGY"], ["URINE", "BLOOD"], "SERUM"),
    }
