"""What a record says, apart from its place in the transfer."""

from zlib import crc32

import numpy as np
import pandas as pd
from pandas.util import hash_array

from analytics.sdtm import KEY


def content_columns(table: pd.DataFrame) -> list[str]:
    """Sequence numbers say nothing: transfers reassign them."""
    return [name for name in table.columns if name != KEY and name[2:] != "SEQ"]


def row_hashes(table: pd.DataFrame) -> np.ndarray:
    """Equal for rows that say the same, whatever the order of the columns, and whichever are empty or absent."""
    total = np.zeros(len(table), np.uint64)
    for name in content_columns(table):
        codes, distinct = pd.factorize(table[name])
        values = distinct.to_numpy()
        hashes = _salted(hash_array(values, categorize=False), name)
        if values.dtype == object:
            hashes[values == ""] = 0
        total += np.append(hashes, np.uint64(0))[codes]  # a missing number has the code -1
    return total


def participant_hashes(domain: str, table: pd.DataFrame) -> dict[str, int]:
    """Changes for a participant when one of their records is added, changed or removed."""
    if "USUBJID" not in table:
        return {}
    codes, people = pd.factorize(table.USUBJID)
    totals = np.zeros(len(people), np.uint64)
    np.add.at(totals, codes, _salted(row_hashes(table), domain))
    return dict(zip(people, totals.tolist(), strict=True))


def _salted(hashes: np.ndarray, name: str) -> np.ndarray:
    return hash_array(hashes ^ np.uint64(crc32(name.encode())))
