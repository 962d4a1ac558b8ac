"""What every checked domain table looks like, and how a record keeps its identity from cut to cut.

Domains have lower-case names (`ae`) and SDTM column names, with supplemental qualifiers as further columns.
Numeric columns are float64. All others are `str`, trimmed, with "" for missing. Dates are ISO 8601 text, cut
short where a part is unknown (`2026-03`), in the site's wall clock.
"""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from analytics.coded import Column, groups, turns

KEY = "KEY"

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


def record_keys(domain: str, identity: Sequence[Column]) -> pa.Array:
    """Each row's KEY: its domain, its identity columns, and its turn among the rows with that identity."""
    earlier = turns(groups(*identity))
    turn = Column([str(n + 1) for n in range(earlier.max(initial=-1) + 1)], earlier)
    # Joining costs the same for each piece, so what is the same in every row goes in with the piece after it.
    pieces, lead = [], domain
    for column in (*identity, turn):
        if len(column.values) == 1 and column is not turn:
            lead += f"|{column.values[0]}"
        else:
            pieces.append(Column([f"{lead}|{text}" for text in column.values], column.codes).as_arrow())
            lead = ""
    return pc.binary_join_element_wise(*pieces, pa.scalar("", pa.large_string()))


def domain_of(key: str) -> str:
    return key.partition("|")[0]


def participant_of(key: str) -> str:
    return key.split("|")[1]
