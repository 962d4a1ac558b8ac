"""Non-compartmental analysis of a profile that can be worked on paper: from its peak it halves every 2 hours."""

from collections.abc import Iterator
from functools import cache, partial

import pandas as pd

from analytics.pk.parameters import parameters
from cli.validation.example import Example
from cli.validation.study import imported

# Hours after the dose at 08:00, and ng/mL.
_SAMPLES = ((0, 0), (1, 400), (2, 800), (4, 400), (6, 200), (8, 100))
_PARAMETERS = (
    ("CMAX", "Cmax", "800 ng/mL", "The highest of 0, 400, 800, 400, 200, 100"),
    ("TMAX", "tmax", "2 h", "Its time among 0, 1, 2, 4, 6, 8 h"),
    ("LAMZ", "λz", "0.34657 1/h", "ln 2 / 2 h"),
    ("LAMZHL", "Half-life", "2 h", "400, 200 and 100, two hours apart"),
    ("AUCLST", "AUC to the last sample", "2819.8 h·ng/mL", "Linear up, log down: 200 + 600 + 700 / λz"),
    ("AUCIFO", "AUC to infinity", "3108.3 h·ng/mL", "2819.8 + 100 / λz"),
    ("CLFO", "CL/F", "3.2172 L/h", "10 mg / 3.1083 h·mg/L"),
    ("VZFO", "Vz/F", "9.2828 L", "CL/F / λz"),
)


def nca() -> Iterator[Example]:
    for code, name, expected, basis in _PARAMETERS:
        yield Example(name, expected, basis, partial(_parameter, code))


@cache
def _parameters() -> pd.DataFrame:
    samples = [f"P1,2024-03-04T{8 + hours:02}:00,DRUG,{value},ng/mL" for hours, value in _SAMPLES]
    return parameters(imported(["P1"], pc=samples)).set_index("PARAMCD")


def _parameter(code: str) -> str:
    found = _parameters().loc[code]
    return f"{found.AVAL:.5g} {found.AVALU}"
