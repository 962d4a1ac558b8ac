"""One participant's samples of one analyte after one dose, ready for analysis."""

from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytics.pk.concentrations import concentrations
from analytics.pk.curve import Floats
from analytics.pk.dosing import administrations
from analytics.pk.follow_up import Part
from analytics.pk.record import NO_RULINGS, Rulings, SlopeChoice
from analytics.study_data import StudyData, derived
from analytics.wording import listed, number


@dataclass(frozen=True, eq=False)
class Profile:
    """The arrays have one entry per sample that has a time. `values` is NaN for one that is left out.

    A `missing` sample is excluded, or else `lost`: it has no result.
    `dose` is its row of `administrations`. `carried` is the concentration just before a later dose.
    `fault` says why nothing can be calculated.
    """

    id: str
    analyte: str
    dose: Any
    unit: str
    keys: NDArray[Any]
    times: Floats
    nominal: Floats
    values: Floats
    measured: NDArray[np.bool_]
    below: NDArray[np.bool_]
    missing: NDArray[np.bool_]
    lost: NDArray[np.bool_]
    carried: float
    choice: SlopeChoice | None
    fault: str

    @property
    def hides_a_result(self) -> bool:
        """Whether something was measured after the dose, and cannot be analysed."""
        return bool(self.fault and (~(self.below | self.missing))[self.times > 0].any())

    @property
    def all_below(self) -> bool:
        after = self.times > 0
        return bool(self.below[after].any() and (self.below | self.missing)[after].all())


@derived
def profiles(data: StudyData, rulings: Rulings = NO_RULINGS, part: Part | None = None) -> dict[str, Profile]:
    """By id, without placebo and without later doses that have hardly more than a trough."""
    table = concentrations(data, rulings)
    table = table[table.ACTIVE]
    if part:
        table = table[(part.cohort == table.COHORT) & ~(part.hours < table.HOURS)]
    columns = {name: table[name].to_numpy() for name in table}
    given = {(dose.USUBJID, dose.DOSENO): dose for dose in administrations(data).itertuples()}
    troughs = table[table.TROUGH & ~table.EXCLUDED]
    levels = troughs.AVAL.mask(troughs.BLQ, 0).groupby([troughs.USUBJID, troughs.ANALYTE, troughs.DOSENO + 1])
    carried, chosen, found = levels.last().to_dict(), rulings.chosen(), {}
    for name, rows in table.groupby("PROFILE", sort=False).indices.items():
        who, analyte, dose = (columns[column][rows[0]] for column in ("USUBJID", "ANALYTE", "DOSENO"))
        if dose == 1 or (~columns["TROUGH"][rows]).sum() > 1:
            own = {column: values[rows] for column, values in columns.items()}
            before = carried.get((who, analyte, dose), nan)
            found[str(name)] = _profile(own, given[who, dose], before, chosen.get(str(name)))
    return found


def _profile(
    samples: dict[str, NDArray[Any]], dose: Any, carried: float, choice: SlopeChoice | None
) -> Profile:
    kept, has_value = ~samples["EXCLUDED"], ~np.isnan(samples["AVAL"])
    units = sorted(set(samples["AVALU"][kept & (has_value | (samples["CONC"] > 0))]))
    # What was there before a bolus says nothing of the concentration at its time 0.
    before_bolus = (dose.ROUTE == "bolus") & (samples["TIME"] == 0) & (samples["PREDOSE"] | samples["BLQ"])
    timed = ~np.isnan(samples["TIME"]) & ~before_bolus
    own = {name: values[timed] for name, values in samples.items()}
    return Profile(
        id=samples["PROFILE"][0],
        analyte=samples["ANALYTE"][0],
        dose=dose,
        unit=units[0] if len(units) == 1 else "",
        keys=own["KEY"],
        times=own["TIME"],
        nominal=own["NOMINAL"],
        values=own["CONC"],
        measured=has_value[timed] & (own["CONC"] > 0),
        below=own["BLQ"] & kept[timed],
        missing=~own["BLQ"] & np.isnan(own["LEAST"]) | ~kept[timed],
        lost=~own["BLQ"] & np.isnan(own["LEAST"]) & kept[timed],
        carried=carried,
        choice=choice,
        fault=_fault(samples, units),
    )


def _fault(samples: dict[str, NDArray[Any]], units: list[str]) -> str:
    kept, after = ~samples["EXCLUDED"], samples["TIME"] > 0
    has_value = kept & ~np.isnan(samples["AVAL"])
    counted = ~np.isnan(samples["CONC"]) | (after & kept & samples["BLQ"])
    times, repeats = np.unique(samples["TIME"][counted], return_counts=True)
    if len(units) > 1:
        return f"the samples have mixed units ({listed(unit or 'none' for unit in units)})"
    if (repeats > 1).any():
        return f"two samples have the same time ({number(times[repeats > 1][0])} h)"
    if (kept & ~np.isnan(samples["LEAST"]) & ~has_value).any():
        return "a result is above the limit of quantification"
    untimed = has_value & np.isnan(samples["TIME"])
    timed = samples["CONC"][after & has_value & (samples["CONC"] > 0)]
    if untimed.sum() > len(timed) or (samples["AVAL"][untimed] > timed.max(initial=0)).any():
        return (
            "samples have no time since the dose, which needs PCELTM, a time in PCDTC and EXSTDTC, "
            "or hours_column in the study file"
        )
    if len(timed):
        return ""
    if (after & kept & samples["BLQ"]).any():
        return "all values after the dose are below quantification"
    return "there is no result after the dose"
