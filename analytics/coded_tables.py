"""A cut's domains as they are stored: Arrow tables whose text columns hold each distinct value once."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import pandas as pd
import pyarrow as pa

from analytics.coded import TEXT, Column
from analytics.sdtm import KEY


class CodedTables(Mapping[str, pd.DataFrame]):
    """Each domain is loaded when it is first needed, and spelled out as a data frame only as far as asked."""

    def __init__(self, loaders: Mapping[str, Callable[[], pa.Table]]) -> None:
        self._loaders = {domain: cache(load) for domain, load in loaders.items()}
        self._whole: dict[str, pd.DataFrame] = {}

    @staticmethod
    def of(frames: Mapping[str, pd.DataFrame]) -> "CodedTables":
        if isinstance(frames, CodedTables):
            return frames
        return CodedTables({domain: partial(_encoded, frame) for domain, frame in frames.items()})

    def coded(self, domain: str) -> pa.Table:
        return self._loaders[domain]()

    def part(self, domain: str, names: Iterable[str]) -> pd.DataFrame:
        """Those of these columns that the domain has."""
        table = self.coded(domain)
        present = set(table.schema.names)
        return pd.DataFrame(
            {name: spelled_out(table[name]) for name in names if name in present}, pd.RangeIndex(len(table))
        )

    def __getitem__(self, domain: str) -> pd.DataFrame:
        if domain not in self._whole:
            self._whole[domain] = self.part(domain, self.coded(domain).schema.names)
        return self._whole[domain]

    def __contains__(self, domain: object) -> bool:
        return domain in self._loaders

    def __iter__(self) -> Iterator[str]:
        return iter(self._loaders)

    def __len__(self) -> int:
        return len(self._loaders)


def spelled_out(column: pa.ChunkedArray) -> Any:
    """The column as a data frame holds it."""
    if pa.types.is_floating(column.type):
        return column.to_numpy()
    return pd.arrays.ArrowStringArray(column.cast(pa.large_string()), dtype=TEXT)


def as_working(column: pa.ChunkedArray) -> Any:
    """The column as `analytics.records` holds it."""
    return Column.of_dictionary(column) if pa.types.is_dictionary(column.type) else spelled_out(column)


def _encoded(frame: pd.DataFrame) -> pa.Table:
    def encode(name: str, series: pd.Series) -> pa.Array:
        if pd.api.types.is_numeric_dtype(series):
            return pa.array(series.to_numpy("float64"))
        return (
            pa.array(series, pa.large_string()) if name == KEY else Column.of_series(series).as_dictionary()
        )

    return pa.table({name: encode(name, series) for name, series in frame.items()})
