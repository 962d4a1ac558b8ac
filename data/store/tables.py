"""Domain tables as Parquet blobs."""

from collections.abc import Iterator, Mapping

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from data.store import blobs
from data.store.blobs import BlobName
from data.store.database import Database


def as_parquet(table: pd.DataFrame) -> bytes:
    sink = pa.BufferOutputStream()
    columns = pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata().combine_chunks()
    pq.write_table(columns, sink, compression="zstd", write_statistics=False)
    return sink.getvalue().to_pybytes()


class StoredTables(Mapping[str, pd.DataFrame]):
    """A cut's domains, each loaded when it is first needed."""

    def __init__(self, database: Database, names: Mapping[str, BlobName]) -> None:
        self._database = database
        self._names = names
        self._loaded: dict[str, pd.DataFrame] = {}

    def __getitem__(self, domain: str) -> pd.DataFrame:
        if domain not in self._loaded:
            content = blobs.get(self._database, self._names[domain])
            self._loaded[domain] = pq.ParquetFile(pa.BufferReader(content)).read().to_pandas()
        return self._loaded[domain]

    def __contains__(self, domain: object) -> bool:
        return domain in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
