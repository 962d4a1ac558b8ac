"""Domain tables as Parquet blobs."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq

from analytics.coded_tables import CodedTables
from analytics.sdtm import KEY
from data.store import blobs
from data.store.blobs import BlobName
from data.store.database import Database


def as_blobs(tables: CodedTables) -> dict[str, bytes]:
    """By domain, in the order of the alphabet. One table is written while the next is made ready."""
    with ThreadPoolExecutor(1) as pool:
        written = {domain: pool.submit(_as_parquet, tables.coded(domain)) for domain in sorted(tables)}
    return {domain: content.result() for domain, content in written.items()}


def _as_parquet(table: pa.Table) -> bytes:
    """Missing is "" or NaN, never null. Saying so spares a mark for each cell, in writing and in reading."""
    schema = pa.schema(field.with_nullable(False) for field in table.schema)
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.Table.from_arrays(table.columns, schema=schema),
        sink,
        compression="snappy",
        use_dictionary=_repeating(table.schema.names),
        write_statistics=False,
        write_batch_size=1 << 14,
        store_schema=False,
    )
    return sink.getvalue().to_pybytes()


def stored_tables(database: Database, names: Mapping[str, BlobName]) -> CodedTables:
    return CodedTables({domain: partial(_read, database, name) for domain, name in names.items()})


def _read(database: Database, name: BlobName) -> pa.Table:
    content = pa.BufferReader(blobs.get(database, name))
    footer = pq.read_metadata(content)
    coded = _repeating(footer.schema.names)
    return pq.ParquetFile(content, metadata=footer, read_dictionary=coded).read(use_threads=False)


def _repeating(names: list[str]) -> list[str]:
    return [name for name in names if name != KEY]
