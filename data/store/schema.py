"""The store's tables. A change here needs a migration, and a new `FORMAT`."""

from sqlalchemy import Boolean, Column, Float, ForeignKey, Index, Integer, LargeBinary, MetaData, Table, Text

FORMAT = "1"

metadata = MetaData()

journal = Table(
    "journal",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("at", Text, nullable=False),
    Column("username", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("study_id", Text),
    Column("kind", Text, nullable=False),
    Column("summary", Text, nullable=False),
    Column("restricted", Boolean, nullable=False),
    Column("body", Text, nullable=False),
    Column("seal", Text, nullable=False),
    Index("journal_by_kind", "kind", "study_id"),
)

# One row, sealed by itself: without it, entries could be cut from the journal's end unnoticed.
journal_head = Table(
    "journal_head",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("last_seal", Text, nullable=False),
    Column("seal", Text, nullable=False),
)


def _blob_table(name: str) -> Table:
    return Table(
        name,
        metadata,
        Column("sha256", Text, primary_key=True),
        Column("content", LargeBinary, nullable=False),
    )


open_blobs = _blob_table("open_blob")
restricted_blobs = _blob_table("restricted_blob")

accounts = Table(
    "account",
    metadata,
    Column("username", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("administrator", Boolean, nullable=False),
    Column("active", Boolean, nullable=False),
    Column("revision", Integer, nullable=False),
    Column("second_factor", Text, nullable=False),
    Column("link_hash", Text, nullable=False),
    Column("link_expires", Text, nullable=False),
)

builds = Table(
    "snapshot_build",
    metadata,
    Column("request", Integer, ForeignKey("journal.number"), primary_key=True, autoincrement=False),
    Column("heartbeat", Float),
    Column("progress", Float, nullable=False),
    Column("failure", Text),
)

# Files on their way to a data cut. They are no record: neither audited, nor verified, nor backed up.
uploads = Table(
    "upload",
    metadata,
    Column("study_id", Text, primary_key=True),
    Column("username", Text, primary_key=True),
    Column("expires", Float, nullable=False),
    Column("choices", Text, nullable=False),
    info={"transient": True},
)

upload_files = Table(
    "upload_file",
    metadata,
    Column("study_id", Text, primary_key=True),
    Column("username", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
    info={"transient": True},
)
