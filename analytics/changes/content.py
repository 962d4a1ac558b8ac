"""What a record says, apart from its place in the transfer. Tables are as `analytics.coded_tables` holds them."""

from zlib import crc32

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.util import hash_array

from analytics.coded_tables import spelled_out
from analytics.sdtm import KEY


def content_columns(table: pa.Table) -> list[str]:
    """Sequence numbers say nothing: transfers reassign them."""
    return [name for name in table.schema.names if name != KEY and name[2:] != "SEQ"]


def text_column(table: pa.Table, name: str) -> pd.Series:
    """All empty if the table does not have it."""
    present = name in table.schema.names
    return pd.Series(spelled_out(table[name]) if present else "", pd.RangeIndex(len(table)), dtype="str")


def row_hashes(table: pa.Table) -> np.ndarray:
    """Equal for rows that say the same, whatever the order of the columns, and whichever are empty or absent."""
    total = np.zeros(len(table), np.uint64)
    for name in content_columns(table) if len(table) else ():
        total += np.concatenate([_value_hashes(chunk, name) for chunk in table[name].chunks])
    return total


def participant_hashes(domain: str, table: pa.Table) -> dict[str, int]:
    """Changes for a participant when one of their records is added, changed or removed."""
    codes, people = pd.factorize(text_column(table, "USUBJID"))
    totals = np.zeros(len(people), np.uint64)
    np.add.at(totals, codes, _salted(row_hashes(table), domain))
    return dict(zip(people, totals.tolist(), strict=True))


def _value_hashes(values: pa.Array, name: str) -> np.ndarray:
    """Zero for what is missing."""
    if pa.types.is_dictionary(values.type):
        return _value_hashes(values.dictionary, name)[values.indices.to_numpy()]
    plain = values.to_numpy(zero_copy_only=False)
    missing = plain == "" if plain.dtype == object else np.isnan(plain)
    return np.where(missing, np.uint64(0), _salted(hash_array(plain, categorize=False), name))


def _salted(hashes: np.ndarray, name: str) -> np.ndarray:
    return hash_array(hashes ^ np.uint64(crc32(name.encode())))
