"""The queue of snapshots still to be built. A row goes when its snapshot is stored."""

import time
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select, update

from data.store.database import Database
from data.store.schema import builds


@dataclass(frozen=True)
class BuildRow:
    """`heartbeat` is when its builder was last heard of, in seconds since 1970; None while it waits."""

    request: int
    heartbeat: float | None
    progress: float
    failure: str | None


def read_all(database: Database) -> dict[int, BuildRow]:
    rows = database.rows(select(builds).order_by(builds.c.request))
    return {row["request"]: BuildRow(**row) for row in rows}


def enqueue(connection: Connection, request: int) -> None:
    remove(connection, request)
    connection.execute(insert(builds).values(request=request, progress=0))


def beat(connection: Connection, request: int, progress: float) -> None:
    connection.execute(
        update(builds).where(builds.c.request == request).values(heartbeat=time.time(), progress=progress)
    )


def fail(connection: Connection, request: int, failure: str) -> None:
    connection.execute(update(builds).where(builds.c.request == request).values(failure=failure))


def remove(connection: Connection, request: int) -> bool:
    return bool(connection.execute(delete(builds).where(builds.c.request == request)).rowcount)
