"""Parquet files."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analytics.refusal import Refusal
from data.files import limits
from data.files.sheet import Sheet, arrow_column, text_cells
from data.files.sources import Source


def read_parquet(source: Source) -> list[Sheet]:
    try:
        layout = pq.read_metadata(pa.BufferReader(source.content))
        limits.check_shape(source.name, layout.num_rows, layout.num_columns)
        size = sum(layout.row_group(group).total_byte_size for group in range(layout.num_row_groups))
        limits.check_file(source.name, size)
        table = pq.ParquetFile(pa.BufferReader(source.content), read_dictionary=layout.schema.names).read()
        table = table.drop_columns([name for name in table.column_names if name.startswith("__index_level")])
        columns = [arrow_column(column).pruned() for column in table.columns]
        cells = text_cells(source.name, table.column_names, columns, np.arange(len(table)) + 1)
    except (pa.ArrowException, OSError, OverflowError, ValueError):
        raise Refusal(
            f"{source.name} is truncated, encrypted or not a flat Parquet table. Export it again."
        ) from None
    return [Sheet(source.name, (source.file_name.stem,), cells, "typed")]
