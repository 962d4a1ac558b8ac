"""The parameters that designs read. Each design names its own in `Design.reads`."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, ValidationInfo, field_validator, model_validator

from analytics.study.settings import Settings

Probability = Annotated[float, Field(gt=0, lt=1)]


class PrintedTable(Settings):
    """A protocol's decision table. Each row has one entry for 1, 2, 3, … evaluable participants."""

    escalate_if_le: tuple[NonNegativeInt, ...] = Field(
        min_length=1, description="Escalate with at most this many DLTs."
    )
    deescalate_if_ge: tuple[NonNegativeInt, ...] = Field(
        description="De-escalate with at least this many DLTs."
    )
    eliminate_if_ge: tuple[NonNegativeInt | Literal["NA"], ...] = Field(
        description='Eliminate the level with at least this many DLTs; "NA" where that is impossible.'
    )

    @model_validator(mode="after")
    def _cells_agree(self) -> Self:
        rows = (self.escalate_if_le, self.deescalate_if_ge, self.eliminate_if_ge)
        if len({len(row) for row in rows}) > 1:
            raise ValueError("The three rows of the decision table must have the same length.")
        for n, (up, down, out) in enumerate(zip(*rows, strict=True), 1):
            if up >= n or (out != "NA" and out > n):
                raise ValueError(f"Column {n} of the decision table counts too many DLTs for {n} evaluable.")
            if up >= down:
                raise ValueError(
                    f"Column {n} of the decision table both escalates and de-escalates at {down}."
                )
            if out != "NA" and out < down:
                raise ValueError(f"Column {n} of the decision table eliminates before it de-escalates.")
        for row in rows:
            if any(first > second for first, second in pairwise(cell for cell in row if cell != "NA")):
                raise ValueError("No row of the decision table may fall as the participants increase.")
        return self


class Parameters(Settings):
    target: float | None = Field(
        default=None, ge=0.05, le=0.6, title="Target DLT rate", description="The DLT rate sought at the MTD."
    )
    cohort_size: int = Field(
        default=3, ge=1, le=12, title="Cohort size", description="Participants in each new cohort."
    )
    max_participants: int | None = Field(
        default=None,
        ge=1,
        title="Maximum participants",
        description="Escalation ends with this many participants, backfill aside.",
    )
    early_stop_at: int | None = Field(
        default=None,
        ge=1,
        title="Early stop at",
        description="Escalation ends early with this many evaluable at the current level.",
    )
    early_stop_when: Literal["unchanged", "stay", "always"] = Field(
        default="unchanged",
        title="Condition of the early stop",
        description="The early stop needs the next dose to be unchanged, the rule itself to say stay, "
        "or nothing more (always).",
    )
    titration: bool = Field(
        default=False,
        title="Accelerated titration",
        description="Begin with one participant per level, until a DLT, grade 2 toxicities or the top level.",
    )
    titration_grade_2: int = Field(
        default=2,
        ge=1,
        title="Grade 2 toxicities that end titration",
        description="Titration ends when this many participants have had a grade 2 toxicity.",
    )
    titration_adds: int | None = Field(
        default=None,
        ge=1,
        le=12,
        title="Added after titration",
        description="Participants added at the level where titration ends; by default, the rest of a cohort.",
    )
    tolerated_dlts: int = Field(
        default=0,
        ge=0,
        title="Tolerated DLTs",
        description="A committee is advised to escalate with up to this many DLTs at a level.",
    )
    fill_to_six: bool = Field(
        default=True,
        title="Fill to six",
        description="In 3+3, the level below a toxic one needs six participants to be the MTD.",
    )
    p_saf: Probability | None = Field(
        default=None,
        title="Clearly too low",
        description="The highest DLT rate that is clearly too low; 0.6 × target by default.",
    )
    p_tox: Probability | None = Field(
        default=None,
        title="Clearly too high",
        description="The lowest DLT rate that is clearly too high; 1.4 × target by default.",
    )
    cutoff_eli: float = Field(
        default=0.95,
        ge=0.5,
        lt=1,
        title="Elimination cut-off",
        description="Eliminate a level whose DLT rate exceeds the target with more than this probability.",
    )
    extra_safe: bool = Field(
        default=False, title="Extra-safe rule", description="Stop on a stricter cut-off at the lowest level."
    )
    extra_safe_offset: float = Field(
        default=0.05,
        ge=0,
        lt=0.5,
        title="Extra-safe offset",
        description="How much lower that stricter cut-off is.",
    )
    bound_mtd: bool = Field(
        default=False,
        title="Bounded MTD",
        description="The MTD's estimated DLT rate may not exceed the de-escalation boundary.",
    )
    table: PrintedTable | None = Field(
        default=None,
        title="Printed table",
        description="The protocol's printed decision table. It governs as far as it reaches.",
    )
    max_pending: float = Field(
        default=0.5,
        ge=0,
        le=1,
        title="Largest share pending",
        description="Enrolment waits while more than this share of the current level is in the DLT window.",
    )
    tite_method: Literal["effective-size", "imputation"] = Field(
        default="effective-size",
        title="Counting of pending participants",
        description="How TITE-BOIN counts participants still in the DLT window.",
    )
    backfill_cap: int = Field(
        default=12,
        ge=1,
        title="Backfill cap",
        description="A level takes backfill while it has no more than this many participants.",
    )
    target_interval: tuple[Probability, Probability] | None = Field(
        default=None,
        title="Target interval",
        description="The DLT rates that count as on target. By default target ± 0.05 for Keyboard, "
        "and two thirds of the target to target + 0.05 for BLRM.",
    )
    skeleton: tuple[Probability, ...] | None = Field(
        default=None,
        title="Skeleton",
        description="The prior guess of each level's DLT rate. By default the middle level is on target.",
    )
    model: Literal["empiric", "logistic"] = Field(
        default="empiric",
        title="Working model",
        description="The shape of the CRM's curve: a power of the skeleton (empiric), or logistic.",
    )
    prior_sd: float = Field(
        default=1.34**0.5,
        ge=0.1,
        le=3,
        title="Prior standard deviation",
        description="The prior standard deviation of the CRM's parameter. The smaller it is, "
        "the more the skeleton is trusted.",
    )
    reference_dose: PositiveFloat | None = Field(
        default=None,
        title="Reference dose",
        description="The dose at which the BLRM's intercept applies; the middle level by default.",
    )
    prior_means: (
        tuple[Annotated[float, Field(ge=-20, le=20)], Annotated[float, Field(ge=-5, le=5)]] | None
    ) = Field(
        default=None,
        title="Prior means",
        description="Prior means of the BLRM's intercept and log slope, which set its curve's height and "
        "steepness; by default logit(target) and 0.",
    )
    prior_sds: tuple[Annotated[float, Field(ge=0.1, le=10)], Annotated[float, Field(ge=0.05, le=2)]] = Field(
        default=(2, 1),
        title="Prior standard deviations",
        description="Prior standard deviations of the BLRM's intercept and log slope.",
    )
    prior_correlation: float = Field(
        default=0,
        ge=-0.99,
        le=0.99,
        title="Prior correlation",
        description="The prior correlation of the BLRM's intercept and log slope.",
    )
    max_overdose: Probability = Field(
        default=0.25,
        title="Overdose limit",
        description="BLRM allows a level only up to this probability of overdose.",
    )

    @field_validator("p_saf", "p_tox")
    @classmethod
    def _is_clear_of_the_target(cls, rate: float | None, info: ValidationInfo) -> float | None:
        target = info.data.get("target")
        if rate is None or target is None:
            return rate
        side, gap = ("below", target - rate) if info.field_name == "p_saf" else ("above", rate - target)
        if round(gap / target, 9) < 0.1:
            raise ValueError(f"This rate must be at least a tenth of the target {side} the target.")
        return rate

    @field_validator("target_interval")
    @classmethod
    def _holds_the_target(
        cls, interval: tuple[float, float] | None, info: ValidationInfo
    ) -> tuple[float, float] | None:
        target = info.data.get("target")
        if interval and target and not (interval[0] <= target <= interval[1] >= interval[0] + 0.01):
            raise ValueError("The interval must hold the target, and be at least 0.01 wide.")
        return interval

    @field_validator("skeleton")
    @classmethod
    def _rises(cls, skeleton: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if any(lower >= higher for lower, higher in pairwise(skeleton or ())):
            raise ValueError("The skeleton must rise from each dose level to the next.")
        return skeleton
