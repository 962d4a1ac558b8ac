"""Splits the tables at the blind, and keeps a study file's revisions from moving it."""

from collections.abc import Mapping

import pandas as pd

from analytics.refusal import Refusal
from analytics.sdtm import KEY, with_keys
from analytics.study.definition import Study
from data.intake.allow_list import open_columns

Tables = dict[str, pd.DataFrame]


def split(study: Study, tables: Mapping[str, pd.DataFrame]) -> tuple[Tables, Tables]:
    """The open tables, and the whole of each table from which they withhold anything."""
    shown, restricted = {}, {}
    for domain, table in tables.items():
        whole = with_keys(domain, table)
        columns = open_columns(study, domain, table.columns)
        if columns:
            shown[domain] = whole[[*columns, KEY]]
        if len(columns) < len(table.columns):
            restricted[domain] = whole
    return shown, restricted


def check_revision(old: Study, new: Study) -> None:
    if old.blinded != new.blinded:
        raise Refusal("Whether a study is blinded cannot be changed after its first import.")
