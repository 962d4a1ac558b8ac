"""What every checked domain table looks like, and how a record keeps its identity from cut to cut.

Domains have lower-case names (`ae`) and SDTM column names, with supplemental qualifiers as further columns.
Numeric columns are float64. All others are `str`, trimmed, with "" for missing. Dates are ISO 8601 text, cut
short where a part is unknown (`2026-03`), in the site's wall clock.
"""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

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


def with_keys(domain: str, table: pd.DataFrame) -> pd.DataFrame:
    """The table with a unique KEY per row, made from the domain and the record's identity.

    Rows with the same identity are numbered in the order they stand in.
    """
    text = pa.large_string()
    parts = [
        pa.array(table[name], text) if name in table else pa.scalar("", text)
        for name in identity_columns(domain)
    ]
    bar = pa.scalar("|", text)
    identities = pc.binary_join_element_wise(pa.repeat(pa.scalar(domain, text), len(table)), *parts, bar)
    codes = pd.Series(pd.factorize(pd.array(identities, dtype="str"))[0])
    repeats = pa.array(codes.groupby(codes, sort=False).cumcount() + 1).cast(text)
    return table.assign(**{KEY: pd.array(pc.binary_join_element_wise(identities, repeats, bar), dtype="str")})


def domain_of(key: str) -> str:
    return key.partition("|")[0]
