"""The files that a site would send at a cut-off."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import pandas as pd

from data.demo.history import Slip
from data.demo.simulation import Tables

_QUALIFIERS = {"dm": ("COHORT", "Cohort"), "ae": ("AEDLT", "Dose-Limiting Toxicity")}


def write_transfer(simulated: Tables, cutoff: datetime, folder: Path) -> None:
    """One CSV file per domain, with what was known at the cut-off."""
    folder.mkdir(parents=True, exist_ok=True)
    dm = simulated["dm"]
    known = dm.USUBJID[cutoff >= dm.AT]
    for domain, everything in simulated.items():
        table = _as_of(everything[everything.USUBJID.isin(known)], domain, cutoff)
        if domain == "dm":
            table = _with_deaths(table, _as_of(simulated["ds"], "ds", cutoff))
        if domain in _QUALIFIERS:
            _write(_supplement(table, domain), folder / f"supp{domain}.csv")
            table = table.drop(columns=_QUALIFIERS[domain][0])
        # An AE file without rows says that there were no events. Any other would only say nothing.
        if len(table) or domain == "ae":
            _write(table, folder / f"{domain}.csv")


def with_slips(simulated: Tables, slips: Iterable[Slip]) -> Tables:
    tables = dict(simulated)
    for slip in slips:
        table = tables[slip.domain] = tables[slip.domain].reset_index(drop=True)
        own = table.USUBJID.str.endswith(f"-{slip.who}")
        if slip.test:
            own &= table[f"{slip.domain.upper()}TESTCD"] == slip.test
        for column, value in slip.wrong.items():
            table.loc[table.index[own][0], column] = value
    return tables


def _as_of(table: pd.DataFrame, domain: str, cutoff: datetime) -> pd.DataFrame:
    table = table[cutoff >= table.AT].drop(columns="AT")
    if "UNTIL" in table:
        goes_on = ~(table.pop("UNTIL") <= cutoff)
        table.loc[goes_on, f"{domain.upper()}ENDTC"] = ""
        if domain == "ae":
            table.loc[goes_on, "AEOUT"] = "NOT RECOVERED/NOT RESOLVED"
    return table


def _with_deaths(dm: pd.DataFrame, ds: pd.DataFrame) -> pd.DataFrame:
    died = dm.USUBJID.map(ds[ds.DSDECOD == "DEATH"].set_index("USUBJID").DSSTDTC)
    return dm.assign(DTHDTC=died, DTHFL=died.notna().map({True: "Y", False: ""}))


def _supplement(table: pd.DataFrame, domain: str) -> pd.DataFrame:
    name, label = _QUALIFIERS[domain]
    rows, sequence = table[table[name] != ""], f"{domain.upper()}SEQ"
    return rows[["STUDYID", "USUBJID"]].assign(
        RDOMAIN=domain.upper(),
        IDVAR=sequence if sequence in rows else "",
        IDVARVAL=rows.get(sequence, ""),
        QNAM=name,
        QLABEL=label,
        QVAL=rows[name],
    )


def _write(table: pd.DataFrame, path: Path) -> None:
    table.to_csv(path, index=False, float_format="%g", lineterminator="\n")
