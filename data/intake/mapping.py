"""Applies the study file's mapping to a raw sheet."""

from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

import pandas as pd

from analytics.refusal import Refusal
from analytics.study.mapping import PLACEHOLDER, TableMapping, column_name
from data.files.sheet import Sheet
from data.intake.distinct import converted, folded

_NO_RESULT = ("", ".")


def is_for(mapping: TableMapping, sheet: Sheet) -> bool:
    file = PurePosixPath(sheet.name).name.casefold()
    names = (sheet.titles[0], file, file.removesuffix(".gz"), sheet.name.casefold())
    return any(fnmatchcase(name, mapping.file.casefold().replace("[", "[[]")) for name in names)


def mapped(mapping: TableMapping, sheet: Sheet) -> pd.DataFrame:
    """The sheet under SDTM names, still as text and on its row numbers. Other columns come along unchanged."""
    raw, prefix = sheet.cells, mapping.domain.upper()
    _check_columns(mapping, sheet)
    cells = raw.drop(columns=list(set().union(*mapping.sources.values()))).assign(
        **{target: raw[source] for target, source in mapping.columns.items()},
        **{target: _built(text, raw) for target, text in mapping.build.items()},
    )
    if mapping.tests:
        cells = _stacked(mapping, raw, cells)
    for target, meanings in mapping.recode.items():
        cells[target] = _recoded(cells[target], meanings)
    if mapping.units:
        tests = cells.get(f"{prefix}TESTCD", cells.get(f"{prefix}TEST", _built("", cells)))
        units = converted(tests, lambda code: mapping.units.get(column_name(code), ""))
        given = cells.get(f"{prefix}ORRESU", units)
        cells[f"{prefix}ORRESU"] = given.where(given != "", units.array)
    return cells


def _check_columns(mapping: TableMapping, sheet: Sheet) -> None:
    present = list(sheet.cells.columns)
    filled = {
        *mapping.sources,
        *(mapping.domain.upper() + name for name in ("TESTCD", "ORRESU") if mapping.tests),
    }
    absent = set().union(*mapping.sources.values(), mapping.recode.keys() - filled).difference(present)
    if absent:
        nearest = {name: get_close_matches(name, present, n=1) for name in sorted(absent)}
        names = ", ".join(f"{name} (nearest: {near[0]})" if near else name for name, near in nearest.items())
        raise Refusal(
            f"{sheet.name}: the mapping names columns that it does not have: {names}. Correct the mapping."
        )


def _built(template: str, raw: pd.DataFrame) -> pd.Series:
    """Empty where one of its columns is: half an identifier is worse than none."""
    text = pd.Series("", index=raw.index, dtype="str")
    is_whole = pd.Series(True, index=raw.index)
    for position, piece in enumerate(PLACEHOLDER.split(template)):
        if position % 2:
            is_whole &= raw[column_name(piece)] != ""
        text = text + (raw[column_name(piece)] if position % 2 else piece)
    return text.where(is_whole, "")


def _recoded(column: pd.Series, meanings: dict[str, str]) -> pd.Series:
    lookup = {folded(value): meaning for value, meaning in meanings.items()}
    return converted(column, lambda value: lookup.get(folded(value), value))


def _stacked(mapping: TableMapping, raw: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """One row for each result, in the order of the sheet's rows."""
    frames = []
    for test in mapping.tests:
        described = {"TESTCD": test.code, "ORRESU": test.unit, "ORNRLO": test.low, "ORNRHI": test.high}
        columns = {name: _built(text, raw) for name, text in described.items()} | {"ORRES": raw[test.column]}
        frame = cells.assign(**{mapping.domain.upper() + name: column for name, column in columns.items()})
        frames.append(frame[~raw[test.column].isin(_NO_RESULT)])
    return pd.concat(frames).sort_index(kind="stable")
