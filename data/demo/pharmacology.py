"""Drug concentrations and anti-drug antibodies."""

import numpy as np
import pandas as pd

from data.demo.schedule import Grid
from data.demo.script import DAY, WEEK, Demo

_ASSAY_ERROR = 0.06
_LOWEST_TITRE = 20
_FIRST_ANTIBODIES = 12 * DAY


def concentrations(demo: Demo, people: pd.DataFrame, grid: Grid, doses: np.ndarray) -> np.ndarray:
    """The true concentration at each point of the grid: every dose so far, superposed."""
    kinetics = demo.drug.kinetics
    size, speed, uptake = np.exp(
        kinetics.spread * demo.random("kinetics").standard_normal((3, len(people), 1, 1))
    )
    since = (grid.actual[:, :, None] - np.arange(doses.shape[1]) * WEEK).clip(min=0)
    per_dose = np.zeros_like(since)
    for half_life, share in kinetics.phases:
        rate = np.log(2) / half_life * speed
        if kinetics.absorption:
            per_dose += share * _absorbed(since, rate, np.log(2) / kinetics.absorption * uptake)
        else:
            per_dose += share * _infused(since, rate, demo.drug.infusion_hours)
    available = people.LEVEL.map(kinetics.by_level).fillna(1).to_numpy()[:, None]
    return kinetics.peak * available * (size * per_dose * np.nan_to_num(doses)[:, None, :]).sum(axis=2)


def pk_samples(demo: Demo, grid: Grid, concentration: np.ndarray) -> pd.DataFrame:
    kinetics, taken = demo.drug.kinetics, grid.due("pk")
    error = np.exp(_ASSAY_ERROR * demo.random("assay").standard_normal(taken.sum()))
    measured = pd.Series(np.char.mod("%.3g", concentration[taken] * error)).astype("float64")
    quantified = measured >= kinetics.lloq
    text = np.where(quantified, np.char.mod("%g", measured), f"<{kinetics.lloq:g}")
    rows = grid.rows(taken, "pc")
    planned = grid.planned[np.nonzero(taken)[1]]
    since_dose = planned % WEEK if demo.drug.weekly_doses > 1 else planned
    before_next = (demo.drug.weekly_doses > 1) & (since_dose > WEEK - DAY)
    elapsed = np.where(
        before_next, np.char.mod("-PT%gH", WEEK - since_dose), np.char.mod("PT%gH", since_dose)
    )
    return rows.assign(
        PCELTM=rows.PCELTM.where(rows.PCELTM != "", elapsed),
        PCTESTCD=kinetics.test[0],
        PCTEST=kinetics.test[1],
        PCORRES=text,
        PCORRESU=kinetics.unit,
        PCSTRESC=text,
        PCSTRESN=measured.where(quantified),
        PCSTRESU=kinetics.unit,
        PCSPEC=kinetics.specimen,
        PCLLOQ=kinetics.lloq,
    )


def antibodies(demo: Demo, people: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """A confirmed result for every sample; a positive one also has a titre and a test for neutralising."""
    chance, before, pace = demo.random("antibodies").random((3, len(people), 1))
    responds = people[["ACTIVE"]].to_numpy() & (chance < demo.drug.antibodies)
    doublings = responds * np.ceil((grid.actual - _FIRST_ANTIBODIES).clip(min=0) / (WEEK * (1 + 3 * pace)))
    titre = _LOWEST_TITRE * 2 ** np.minimum(doublings, 7)
    taken = grid.due("ada")
    positive = taken & ((doublings > 0) | (before < 0.08))
    tests = (
        ("ADA", "Anti-Drug Antibody", taken, np.where(positive, "POSITIVE", "NEGATIVE")),
        ("ADATITER", "Anti-Drug Antibody Titer", positive, np.char.mod("%d", titre)),
        ("NAB", "Neutralizing Antibody", positive, np.where(doublings >= 4, "POSITIVE", "NEGATIVE")),
    )
    table = pd.concat(
        [
            grid.rows(where, "is").assign(
                ISTESTCD=code, ISTEST=name, ISORRES=text[where], ISSTRESC=text[where]
            )
            for code, name, where, text in tests
        ],
        ignore_index=True,
    )
    return table.assign(ISSTRESN=pd.to_numeric(table.ISSTRESC, errors="coerce"), ISSPEC="SERUM")


def _infused(since: np.ndarray, rate: np.ndarray, hours: float) -> np.ndarray:
    running = since.clip(max=hours)
    return -np.expm1(-rate * running) / (rate * hours) * np.exp(-rate * (since - running))


def _absorbed(since: np.ndarray, rate: np.ndarray, uptake: np.ndarray) -> np.ndarray:
    return uptake / (uptake - rate) * (np.exp(-rate * since) - np.exp(-uptake * since))
