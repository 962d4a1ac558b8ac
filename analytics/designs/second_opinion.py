"""The other designs that could advise on the same trial."""

from collections.abc import Iterator

from analytics.designs.design import CONDUCT, Design
from analytics.designs.registry import DESIGNS, design_from
from analytics.designs.trial import Trial
from analytics.study.design import DesignSettings

USUAL_TARGET = 0.3


def other_designs(own: DesignSettings, trial: Trial) -> Iterator[Design]:
    """Each has the study's target, cohort size, titration and sample size, and its own defaults otherwise.

    A time-to-event or backfill form is left out where it would only repeat its plain design.
    """
    pending = any(cohort.pending for cohort in trial.cohorts)
    backfill = any(cohort.backfill for cohort in trial.cohorts)
    for method, kind in DESIGNS.items():
        repeats = (kind.time_to_event and not pending) or (kind.backfills and not backfill)
        if method == own.method or not kind.uses_rates or repeats:
            continue
        shared = {name: getattr(own, name) for name in CONDUCT if name in kind.reads}
        design = design_from(DesignSettings(method=method, target=own.target or USUAL_TARGET, **shared))
        try:
            design.check_levels(trial.levels)
        except ValueError:
            continue
        yield design
