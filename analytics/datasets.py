"""The analysis data sets that other programs can ask for, under their ADaM names."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.ecg import ecg_results
from analytics.derive.labs import lab_results
from analytics.derive.participants import participants
from analytics.derive.vitals import vital_signs
from analytics.pk.parameters import parameters
from analytics.pk.record import NO_RULINGS, Rulings
from analytics.refusal import Refusal
from analytics.study_data import StudyData


@dataclass(frozen=True)
class Dataset:
    """Programs rely on these columns: add to them, but never rename or remove one."""

    domain: str
    table: Callable[[StudyData, Rulings], pd.DataFrame]
    columns: str


_RESULT = (
    "PARAMCD PARAM AVISIT ATPT ADT ADTM ADY AVAL AVALC AVALU ANRLO ANRHI ANRIND ABLFL POSTFL BASE CHG PCHG"
)
DATASETS = {
    "adsl": Dataset(
        "dm",
        lambda data, _: participants(data),
        "AGE SEX SAFFL TRTSDT TRTSDTM TRTEDT EOSDT EOSREAS DTHFL DTHDT",
    ),
    "adae": Dataset(
        "ae",
        lambda data, _: adverse_events(data),
        "AESEQ AETERM AEDECOD AEBODSYS ASTDT ASTDTM ASTDY AENDT TRTEMFL ATOXGR AEREL RELATED AESER AEOUT DLTFL",
    ),
    "adlb": Dataset(
        "lb", lambda data, _: lab_results(data), f"LBSEQ {_RESULT} ATOXGRL ATOXGRH ATOXDSC BTOXGRL BTOXGRH"
    ),
    "advs": Dataset("vs", lambda data, _: vital_signs(data), f"VSSEQ POS {_RESULT} ATOXGRL ATOXGRH ATOXDSC"),
    "adeg": Dataset("eg", lambda data, _: ecg_results(data), _RESULT),
    "adpp": Dataset(
        "pc", parameters, "ANALYTE DOSENO DOSE DOSEU ROUTE PARAMCD PARAM AVAL AVALU FLAGGED ANLFL"
    ),
}


def dataset(data: StudyData, name: str, rulings: Rulings = NO_RULINGS) -> pd.DataFrame:
    """Flags are Y or empty, and dates ISO 8601 text."""
    entry = DATASETS[name]
    if entry.domain == "pc" and data.blinded:
        raise Refusal(
            f"The study is blinded, and {name} would show who is on active drug. "
            "The unblinded statistician can download it from the Pharmacology page."
        )
    if not data.has(entry.domain):
        raise Refusal(f"This data cut has no {entry.domain.upper()} data, so {name} cannot be derived.")
    table = entry.table(data, rulings)
    columns = ("USUBJID", "COHORT", *entry.columns.split(), "NOTE")
    return pd.DataFrame({column: _as_adam(column, table[column]) for column in columns})


def _as_adam(name: str, values: pd.Series) -> pd.Series:
    if pd.api.types.is_bool_dtype(values):
        return values.map({True: "Y", False: ""}).astype("str")
    if pd.api.types.is_datetime64_any_dtype(values):
        return values.dt.strftime("%Y-%m-%dT%H:%M:%S" if name.endswith("DTM") else "%Y-%m-%d").fillna("")
    return values
