"""The values that the statistician should look at again. None is excluded without a ruling."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from analytics.pk.concentrations import concentrations
from analytics.pk.parameters import parameters
from analytics.pk.record import Rulings
from analytics.pk.summaries import outliers
from analytics.rows import each_row
from analytics.study_data import StudyData
from analytics.wording import number

_TESTED = ("CMAX", "AUCLST", "AUCIFO", "AUCTAU", "LAMZHL")


@dataclass(frozen=True)
class Suggestion:
    """`subject` is what an exclusion would name."""

    subject: str
    participant: str
    what: str
    why: str


def suggestions(data: StudyData, rulings: Rulings, among: Collection[str]) -> Iterator[Suggestion]:
    """Values are compared within a dose level, whichever cohort they come from."""
    samples, values = concentrations(data, rulings), parameters(data, rulings)
    samples = samples[samples.AVAL.notna() & ~samples.EXCLUDED & ~samples.USUBJID.isin(rulings.excluded())]
    for sample in each_row(samples[(samples.PREDOSE | ~samples.ACTIVE) & samples.USUBJID.isin(among)]):
        why = "Measurable before the first dose." if sample.PREDOSE else "Measurable on placebo."
        yield Suggestion(
            sample.KEY, sample.USUBJID, f"{sample.AVALC} {sample.AVALU} at {number(sample.TIME)} h", why
        )
    values = values[values.ANLFL & values.PARAMCD.isin(_TESTED)]
    samples = samples[samples.ACTIVE & (samples.NOMINAL > 0)]
    samples = samples.assign(PARAM=samples.NOMINAL.map(lambda hours: f"Concentration at {number(hours)} h"))
    for table in (values, samples):
        for _, peers in table.groupby(["LEVEL", "ANALYTE", "DOSENO", "PARAM", "AVALU"], sort=False):
            for row, low, high in outliers(peers.AVAL):
                found = peers.loc[row]
                if found.USUBJID in among:
                    what = f"{found.PARAM} after dose {found.DOSENO}: {number(found.AVAL)} {found.AVALU}"
                    why = f"Outside {number(low, 3)} to {number(high, 3)}, the others' mean ± 3 SD."
                    yield Suggestion(found.KEY, found.USUBJID, what, why)
