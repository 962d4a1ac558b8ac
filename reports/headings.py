"""The upper row of a table's headings."""

from collections.abc import Iterable
from itertools import groupby

from reports.results import Column


def column_groups(columns: Iterable[Column]) -> list[tuple[str, int]]:
    """Each run of columns that share a group, as the group and the length of the run."""
    return [(group, len(list(run))) for group, run in groupby(column.group for column in columns)]
