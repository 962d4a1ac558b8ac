"""The analysis data sets that other programs can ask for, under their ADaM names."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.ecg import ecg_results
from analytics.derive.labs import lab_results
from analytics.derive.participants import participants
from analytics.derive.vitals import vital_signs
from analytics.refusal import Refusal
from analytics.study_data import StudyData


@dataclass(frozen=True)
class Dataset:
    """Programs rely on these columns: add to them, but never rename or remove one."""

    domain: str
    table: Callable[[StudyData], pd.DataFrame]
    columns: str


_RESULT = (
    "PARAMCD PARAM AVISIT ATPT ADT ADTM ADY AVAL AVALC AVALU ANRLO ANRHI ANRIND ABLFL POSTFL BASE CHG PCHG"
)
DATASETS = {
    "adsl": Dataset("dm", participants, "AGE SEX SAFFL TRTSDT TRTSDTM TRTEDT EOSDT EOSREAS DTHFL DTHDT"),
    "adae": Dataset(
        "ae",
        adverse_events,
        "AESEQ AETERM AEDECOD AEBODSYS ASTDT ASTDTM ASTDY AENDT TRTEMFL ATOXGR AEREL RELATED AESER AEOUT DLTFL",
    ),
    "adlb": Dataset("lb", lab_results, f"LBSEQ {_RESULT} ATOXGRL ATOXGRH ATOXDSC BTOXGRL BTOXGRH"),
    "advs": Dataset("vs", vital_signs, f"VSSEQ POS {_RESULT} ATOXGRL ATOXGRH ATOXDSC"),
    "adeg": Dataset("eg", ecg_results, _RESULT),
}


def dataset(data: StudyData, name: str) -> pd.DataFrame:
    """Flags are Y or empty, and dates ISO 8601 text."""
    entry = DATASETS[name]
    if not data.has(entry.domain):
        raise Refusal(f"This data cut has no {entry.domain.upper()} data, so {name} cannot be derived.")
    table = entry.table(data)
    columns = ("USUBJID", "COHORT", *entry.columns.split(), "NOTE")
    return pd.DataFrame({column: _as_adam(column, table[column]) for column in columns})


def _as_adam(name: str, values: pd.Series) -> pd.Series:
    if pd.api.types.is_bool_dtype(values):
        return values.map({True: "Y", False: ""}).astype("str")
    if pd.api.types.is_datetime64_any_dtype(values):
        return values.dt.strftime("%Y-%m-%dT%H:%M:%S" if name.endswith("DTM") else "%Y-%m-%d").fillna("")
    return values
