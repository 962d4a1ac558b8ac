"""The tests that a simulated study can take, from `measures.csv`.

`usual` is a woman's typical result and `male` a man's multiple of it. Results vary log-normally, `across` and
`within` participants, and tests with the same `factor` vary together. A test without a usual result is
calculated from others. One with `words` reports the word at its rounded value. What follows a dot in a code
tells apart tests that SDTM codes alike; in FA it is what the finding is about.
"""

from functools import cache
from importlib.resources import files

import pandas as pd


@cache
def measures() -> pd.DataFrame:
    with (files("data.demo") / "measures.csv").open(encoding="utf-8") as source:
        table = pd.read_csv(source, index_col="code")
    return table.fillna(dict.fromkeys(("category", "unit", "factor", "words"), "")).assign(
        low_male=table.low_male.fillna(table.low), high_male=table.high_male.fillna(table.high)
    )
