"""What the unblinded statistician has ruled and released. Of several acts on one subject, the last holds."""

from dataclasses import dataclass
from datetime import datetime

from analytics.pk.accumulation import Accumulation


@dataclass(frozen=True)
class PkExclusion:
    """`subject` is a sample's or a parameter's KEY, or a USUBJID. The ruling lapses if its `value` changes."""

    subject: str
    described: str
    value: str
    excluded: bool
    reason: str
    by: str
    at: datetime


@dataclass(frozen=True)
class SlopeChoice:
    """The samples, by KEY, of one profile's terminal slope. With none, the study's rule chooses again."""

    profile: str
    samples: tuple[str, ...]
    reason: str
    by: str
    at: datetime


@dataclass(frozen=True)
class Rulings:
    """These name participants on active drug, so a blinded reader's record has none."""

    exclusions: tuple[PkExclusion, ...] = ()
    slopes: tuple[SlopeChoice, ...] = ()

    def excluded(self) -> dict[str, PkExclusion]:
        last = {ruling.subject: ruling for ruling in self.exclusions}
        return {subject: ruling for subject, ruling in last.items() if ruling.excluded}

    def chosen(self) -> dict[str, SlopeChoice]:
        last = {choice.profile: choice for choice in self.slopes}
        return {profile: choice for profile, choice in last.items() if choice.samples}


NO_RULINGS = Rulings()


@dataclass(frozen=True)
class Statistic:
    """A parameter's geometric mean and CV in percent, rounded. For tmax, the median of the nominal times."""

    code: str
    unit: str
    value: float
    cv: float | None
    accumulation: Accumulation | None = None


@dataclass(frozen=True)
class CohortSummary:
    """The first full dose's exposure up to `hours`, with no count, extreme or anything else of one participant.

    `dosed` includes those on placebo. `means` pairs nominal hours with mean concentrations in `unit`.
    """

    cohort: str
    analyte: str
    name: str
    dosed: int
    hours: float
    statistics: tuple[Statistic, ...]
    unit: str
    means: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Judgement:
    """Whether a cohort's PK is `complete`, and the names of the limits that it has `met` and is `within`.

    `dosed` includes those on placebo.
    """

    cohort: str
    complete: bool
    met: tuple[str, ...]
    within: tuple[str, ...]
    dosed: int = 0


@dataclass(frozen=True)
class Release:
    """All that blinded readers learn of PK. It judges every cohort, and summarises those chosen.

    `analyte` is the main one.
    """

    basis: str
    cut: int
    analyte: str
    judgements: tuple[Judgement, ...]
    summaries: tuple[CohortSummary, ...]
    by: str
    at: datetime


@dataclass(frozen=True)
class PkRecord:
    """`basis` is a fingerprint of today's concentrations, doses, settings and rulings."""

    rulings: Rulings = NO_RULINGS
    releases: tuple[Release, ...] = ()
    basis: str = ""

    @property
    def current(self) -> Release | None:
        """The last release, unless something that it rests on has changed."""
        return self.releases[-1] if self.releases and self.releases[-1].basis == self.basis else None

    def summarised(self) -> dict[str, Release]:
        """By cohort, the last release with its summary."""
        return {summary.cohort: release for release in self.releases for summary in release.summaries}
