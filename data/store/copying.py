"""Copying a whole store, between any two of SQLite and PostgreSQL."""

from sqlalchemy import Connection, delete, insert, select

from data.store.schema import metadata


def is_empty(connection: Connection) -> bool:
    return not any(
        connection.execute(select(1).select_from(table).limit(1)).first() for table in metadata.sorted_tables
    )


def replace_rows(source: Connection, target: Connection) -> None:
    """Make the target's tables hold exactly the source's rows, but for those that are no record."""
    for table in reversed(metadata.sorted_tables):
        target.execute(delete(table))
    for table in metadata.sorted_tables:
        if table.info.get("transient"):
            continue
        batch = 1 if "content" in table.c else 500  # a blob can be large
        for rows in source.execute(select(table).execution_options(yield_per=batch)).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
