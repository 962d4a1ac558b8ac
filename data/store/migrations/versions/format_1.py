"""Format 1: the first tables."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "journal",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("at", sa.Text, nullable=False),
        sa.Column("username", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("study_id", sa.Text),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("restricted", sa.Boolean, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("seal", sa.Text, nullable=False),
    )
    op.create_index("journal_by_kind", "journal", ["kind", "study_id"])
    op.create_table(
        "journal_head",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("last_seal", sa.Text, nullable=False),
        sa.Column("seal", sa.Text, nullable=False),
    )
    for name in ("open_blob", "restricted_blob"):
        op.create_table(
            name,
            sa.Column("sha256", sa.Text, primary_key=True),
            sa.Column("content", sa.LargeBinary, nullable=False),
        )
    op.create_table(
        "account",
        sa.Column("username", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("password_hash", sa.Text, nullable=False),
        sa.Column("administrator", sa.Boolean, nullable=False),
        sa.Column("active", sa.Boolean, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("second_factor", sa.Text, nullable=False),
        sa.Column("link_hash", sa.Text, nullable=False),
        sa.Column("link_expires", sa.Text, nullable=False),
    )
    op.create_table(
        "snapshot_build",
        sa.Column(
            "request", sa.Integer, sa.ForeignKey("journal.number"), primary_key=True, autoincrement=False
        ),
        sa.Column("heartbeat", sa.Float),
        sa.Column("progress", sa.Float, nullable=False),
        sa.Column("failure", sa.Text),
    )
    op.create_table(
        "upload",
        sa.Column("study_id", sa.Text, primary_key=True),
        sa.Column("username", sa.Text, primary_key=True),
        sa.Column("expires", sa.Float, nullable=False),
        sa.Column("choices", sa.Text, nullable=False),
    )
    op.create_table(
        "upload_file",
        sa.Column("study_id", sa.Text, primary_key=True),
        sa.Column("username", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
