"""What every checked domain table looks like, and how a record keeps its identity from cut to cut.

Domains have lower-case names (`ae`) and SDTM column names, with supplemental qualifiers as further columns.
Numeric columns are float64. All others are `str`, trimmed, with "" for missing. Dates are ISO 8601 text, cut
short where a part is unknown (`2026-03`), in the site's wall clock.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.extensions import ExtensionArray

KEY = "KEY"

_TEXT = pa.large_string()
_NUMERIC_COLUMNS = frozenset({"AGE", "VISITNUM", "VISITDY"})
_NUMERIC_SUFFIXES = frozenset(
    {"SEQ", "STRESN", "STNRLO", "STNRHI", "TPTNUM", "DY", "STDY", "ENDY", "DOSE", "PSTRG", "LLOQ", "ULOQ"}
)
_IDENTITY_SUFFIXES = ("TERM", "TRT", "TESTCD", "SPEC", "POS", "STDTC", "DTC", "TPT")
_IDENTITY_COLUMNS = {
    "dm": (),
    "ae": ("AETERM", "AESTDTC"),
    "ex": ("EXSTDTC",),  # not the treatment: the key is the same for a blinded and an unblinded reader
    "sv": ("VISIT", "SVSTDTC"),
    "ts": ("TSPARMCD",),
}


def is_numeric(column: str) -> bool:
    return column in _NUMERIC_COLUMNS or column[2:] in _NUMERIC_SUFFIXES


def identity_columns(domain: str) -> tuple[str, ...]:
    """The columns that say which record a row is. Sequence numbers do not: transfers reassign them."""
    general = tuple(domain.upper() + suffix for suffix in _IDENTITY_SUFFIXES)
    return ("USUBJID", *_IDENTITY_COLUMNS.get(domain, general))


def record_keys(domain: str, parts: Sequence[pa.Array | None], earlier: np.ndarray) -> ExtensionArray:
    """Each row's KEY: its domain, its identity, and its turn among the rows with that identity.

    `parts` are the identity columns, None for an empty one. `earlier` counts the rows before with that identity.
    """
    pieces: list[pa.Array | str] = [domain]
    for part in (*parts, pa.array(earlier + 1).cast(_TEXT)):
        # Joining costs the same for each piece, so neighbours that are the same in every row go in as one.
        if part is None and isinstance(pieces[-1], str):
            pieces[-1] += "|"
        else:
            pieces.append("" if part is None else part)
    texts = [pa.scalar(piece, _TEXT) if isinstance(piece, str) else piece for piece in (*pieces, "|")]
    return pd.array(pc.binary_join_element_wise(*texts), dtype="str")


def domain_of(key: str) -> str:
    return key.partition("|")[0]


def participant_of(key: str) -> str:
    return key.split("|")[1]
