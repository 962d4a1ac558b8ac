"""A whole simulated study, from screening to beyond its latest cut-off."""

from datetime import date

import numpy as np
import pandas as pd

from data.demo.conduct import demographics, disposition, visits, with_screen_failures
from data.demo.dosing import doses_of, exposure
from data.demo.events import clinical_records
from data.demo.people import donors, roster
from data.demo.pharmacology import antibodies, concentrations, pk_samples
from data.demo.physiology import values_of
from data.demo.results import findings
from data.demo.schedule import grid_of
from data.demo.script import DAY, Demo, Record

Tables = dict[str, pd.DataFrame]

_WITH_A_START = {"ae", "ce", "cm", "ds", "dv", "ex", "mh", "pr", "sv"}
_BY_THE_DAY = {"ds", "dv", "mh", "pr", "rs", "sv", "tr"}
_MONTH_ONLY_BEFORE = -90 * DAY  # nobody remembers the day


def simulate(demo: Demo, last_day: date, permutation: int = 0) -> Tables:
    """SDTM tables whose rows also say when they happened (AT) and, if they do, when they end (UNTIL).

    A `permutation` other than 0 moves arm, treatment, dose, PK, antibodies and revealing tests between the
    participants of each cohort, and changes nothing else.
    """
    people = roster(demo, last_day)
    grid, doses = grid_of(demo, people), doses_of(demo, people)
    concentration = concentrations(demo, people, grid, doses)
    values = values_of(demo, people, grid, concentration)
    donor = donors(people, permutation)
    values |= {code: values[code][donor] for code in demo.revealing}
    recipient = dict(zip(people.index[donor], people.index, strict=True))
    samples = {"pc": pk_samples(demo, grid, concentration), "is": antibodies(demo, people, grid)}
    allocated = people.assign(ACTIVE=people.ACTIVE.to_numpy()[donor])
    everyone = with_screen_failures(demo, allocated)
    tables = {
        "dm": demographics(demo, everyone),
        "ex": exposure(demo, allocated, doses[donor]),
        "ds": disposition(demo, everyone, grid),
        "sv": visits(grid),
        **clinical_records(demo, people),
        **findings(demo, people, grid, values),
        **{domain: table.assign(WHO=table.WHO.map(recipient)) for domain, table in samples.items()},
    }
    for domain, records in _scripted_records(demo).items():
        tables[domain] = pd.concat([tables.get(domain), records], ignore_index=True)
    return {domain: _dated(demo, domain, table, everyone) for domain, table in tables.items() if len(table)}


def _scripted_records(demo: Demo) -> Tables:
    rows: dict[str, list[dict[str, object]]] = {}
    for record in demo.parts(Record):
        end = {} if record.hours is None else {"END": record.hour + record.hours}
        rows.setdefault(record.domain, []).append(
            {"WHO": record.who, "HOUR": record.hour, **end, **record.values}
        )
    return {domain: pd.DataFrame(records) for domain, records in rows.items()}


def _dated(demo: Demo, domain: str, table: pd.DataFrame, everyone: pd.DataFrame) -> pd.DataFrame:
    """The table with SDTM's identifiers and dates in place of WHO, HOUR and END."""
    table = table[table.WHO.map(everyone.LEAVING) >= table.HOUR]
    table = table.sort_values(["WHO", "HOUR"], kind="stable", ignore_index=True)
    dosed, prefix = table.WHO.map(everyone.DOSED), domain.upper()
    at = _moments(dosed, table.HOUR)
    head = {
        "STUDYID": demo.study.id,
        "DOMAIN": prefix,
        "USUBJID": f"{demo.study.id}-" + table.WHO.astype("str"),
    }
    tail = {"AT": at}
    if domain == "dm":
        tail["RFSTDTC"] = _iso(at).where(table.COHORT != "", "")
    else:
        head[f"{prefix}SEQ"] = table.groupby("WHO").cumcount() + 1
        tail[prefix + ("STDTC" if domain in _WITH_A_START else "DTC")] = _timing(domain, at, table.HOUR)
    if "END" in table:
        until = _moments(dosed, table.END.where(table.WHO.map(everyone.LEAVING) >= table.END))
        tail[f"{prefix}ENDTC"] = _timing(domain, until, table.END)
        # An event is reported while it goes on, but a collection has no result until it ends.
        tail |= {"UNTIL": until} if domain in _WITH_A_START else {"AT": until.fillna(at)}
    body = table.drop(columns=["WHO", "HOUR", "END"], errors="ignore")
    return pd.concat([pd.DataFrame(head), body, pd.DataFrame(tail)], axis="columns")


def _moments(dosed: pd.Series, hours: pd.Series) -> pd.Series:
    return dosed + pd.to_timedelta((hours * 60).round(), unit="min")


def _timing(domain: str, moments: pd.Series, hours: pd.Series) -> pd.Series:
    text = _iso(moments).str[:10] if domain in _BY_THE_DAY else _iso(moments)
    return text.mask(hours < _MONTH_ONLY_BEFORE, text.str[:7])


def _iso(moments: pd.Series) -> pd.Series:
    text = np.datetime_as_string(moments.to_numpy(), unit="m")
    return pd.Series(text, index=moments.index).where(moments.notna(), "")
