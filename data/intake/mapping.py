"""Applies the study file's mapping to a raw sheet."""

import re
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

import numpy as np

from analytics.coded import Column
from analytics.refusal import Refusal
from analytics.study.mapping import PLACEHOLDER, TableMapping, WideTest, column_name
from data.files.cells import Cells, folded
from data.files.sheet import Sheet

_NO_RESULT = ("", ".")
_PRESSURES = ("SYSBP", "DIABP")
_PRESSURE = re.compile(r"(\d+) ?/ ?(\d+)")
# These are often parts of a built identifier, and still wanted under their own names.
_SHARED = frozenset({"STUDYID", "SITEID", "SUBJID", "VISIT"})


def is_for(mapping: TableMapping, sheet: Sheet) -> bool:
    return goes_by(mapping.file, sheet)


def goes_by(pattern: str, sheet: Sheet) -> bool:
    file = PurePosixPath(sheet.name).name.casefold()
    names = (sheet.titles[0], file, file.removesuffix(".gz"), sheet.name.casefold())
    return any(fnmatchcase(name, pattern.casefold().replace("[", "[[]")) for name in names)


def mapped(mapping: TableMapping, sheet: Sheet) -> Cells:
    """The sheet under SDTM names, still on its row numbers. Columns that are not mapped come along unchanged."""
    raw, prefix = sheet.cells, mapping.domain.upper()
    _check_columns(mapping, sheet)
    cells = raw.without(*set().union(*mapping.sources.values()) - _SHARED).assign(
        {target: raw[source] for target, source in mapping.columns.items()}
        | {target: _built(text, raw) for target, text in mapping.build.items()}
    )
    if mapping.tests:
        cells = _stacked(mapping, raw, cells)
    cells = cells.assign({name: _recoded(cells[name], meanings) for name, meanings in mapping.recode.items()})
    if mapping.units:
        tests = cells[f"{prefix}TESTCD"].otherwise(cells[f"{prefix}TEST"])
        units = tests.mapped(lambda code: mapping.units.get(column_name(code), ""))
        cells = cells.assign({f"{prefix}ORRESU": cells[f"{prefix}ORRESU"].otherwise(units)})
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


def _built(template: str, raw: Cells) -> Column:
    """Empty where one of its columns is: half an identifier is worse than none."""
    text, is_whole = Column.constant("", len(raw)), np.ones(len(raw), dtype=bool)
    for position, piece in enumerate(PLACEHOLDER.split(template)):
        addition = raw[column_name(piece)] if position % 2 else Column.constant(piece, len(raw))
        if position % 2:
            is_whole &= addition.where()
        text = text.paired(addition, str.__add__)
    return text.overwritten(~is_whole, "")


def _recoded(column: Column, meanings: dict[str, str]) -> Column:
    lookup = {folded(value): meaning for value, meaning in meanings.items()}
    return column.mapped(lambda value: lookup.get(folded(value), value))


def _results(test: WideTest, raw: Cells) -> Column:
    """A blood pressure such as 120/80 holds two."""
    if test.code not in _PRESSURES:
        return raw[test.column]
    half = _PRESSURES.index(test.code) + 1
    return raw[test.column].mapped(lambda text: both[half] if (both := _PRESSURE.fullmatch(text)) else text)


def _stacked(mapping: TableMapping, raw: Cells, cells: Cells) -> Cells:
    """One row for each result, in the order of the sheet's rows."""
    tables = []
    for test in mapping.tests:
        described = {"TESTCD": test.code, "ORRESU": test.unit, "ORNRLO": test.low, "ORNRHI": test.high}
        columns = {name: _built(text, raw) for name, text in described.items()} | {
            "ORRES": _results(test, raw)
        }
        table = cells.assign({mapping.domain.upper() + name: column for name, column in columns.items()})
        tables.append(table.take(~raw[test.column].among(_NO_RESULT)))
    stacked = Cells.stacked(tables)
    return stacked.take(np.argsort(stacked.index, kind="stable"))
