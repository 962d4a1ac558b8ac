"""Sentinels, DLTs, stopping rules, required assessments and the pace of dosing."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analytics.study.rules import Rule, RuleKeys, Text, check_unique
from analytics.study.settings import Settings

Assessed = Literal["ae", "lb", "vs", "eg"]
_MOST_DAYS = 3650
_MOST_HOURS = 24 * _MOST_DAYS


class SentinelSettings(Settings):
    size: int = Field(
        default=2, ge=1, description="How many of the first dosed in each cohort are sentinels."
    )
    hours: float = Field(
        default=48, gt=0, le=_MOST_HOURS, description="How long each is observed before anyone else is dosed."
    )
    requires: tuple[Assessed, ...] = Field(
        default=(),
        description="Each sentinel needs a result in each of these. Events need only be delivered.",
    )
    from_hour: float | None = Field(
        default=None,
        ge=0,
        le=_MOST_HOURS,
        description="Those results must be from this hour after dosing or later; half of `hours` by default.",
    )

    @property
    def first_hour(self) -> float:
        return self.hours / 2 if self.from_hour is None else self.from_hour


class DltException(Rule):
    applies_to: tuple[Text, ...] = Field(
        default=(), description="The names of the DLT rules that it limits; by default all of them."
    )

    def limits(self, rule: Rule) -> bool:
        return not self.applies_to or rule.name in self.applies_to


class DltSettings(Settings):
    window_days: int = Field(
        default=28,
        ge=0,
        le=_MOST_DAYS,
        description="The window is the date of the first dose and this many days after.",
    )
    rules: tuple[Rule, ...] = Field(
        default=(), description="What makes a record in the window a DLT candidate."
    )
    exceptions: tuple[DltException, ...] = Field(
        default=(), description="What is no DLT though it meets a rule."
    )

    @model_validator(mode="after")
    def _exceptions_name_rules(self) -> Self:
        names = [rule.name for rule in self.rules]
        check_unique("DLT rule", names)
        for exception in self.exceptions:
            for name in exception.applies_to:
                if name not in names:
                    raise ValueError(f'The exception "{exception.name}" names the unknown DLT rule "{name}".')
        return self


class Limit(Settings):
    """Whatever can pause or stop dosing, be it judged on safety records or on something else."""

    name: Text = Field(description="The rule in the protocol's words.")
    scope: Literal["participant", "cohort", "dose_level", "study"] = Field(
        description="Within what participants are counted, and how far the rule reaches."
    )
    action: Literal["pause", "stop"] = Field(
        description="A pause holds until a signed decision lifts it. A stop bars doses."
    )


class StoppingRule(Rule, Limit):
    participants: int = Field(default=1, ge=1, description="How many participants it takes to meet the rule.")
    same_term: bool = Field(default=False, description="Whether they must have the same event term or test.")

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.scope == "participant" and self.participants > 1:
            raise ValueError("A rule for one participant cannot need several participants.")
        return self


class RequiredAssessment(Settings):
    name: Text = Field(description="What the protocol calls it, such as Liver tests.")
    source: Assessed = Field(description="Where it is recorded. Events need only be delivered.")
    tests: tuple[Text, ...] = Field(
        default=(), description="Test codes that are all needed; by default any result."
    )
    from_day: int = Field(
        default=0,
        ge=0,
        le=_MOST_DAYS,
        description="The result must be from after the first dose, and at least this many days after its date.",
    )

    @model_validator(mode="after")
    def _events_have_no_tests(self) -> Self:
        if self.source == "ae" and (self.tests or self.from_day):
            raise ValueError("Events have neither tests nor a day.")
        return self


class DosingSettings(Settings):
    stagger_hours: float = Field(
        default=0, ge=0, le=_MOST_HOURS, description="The least time between the first doses of a cohort."
    )
    stagger_first: int | None = Field(
        default=None,
        ge=2,
        description="If given, the stagger is instead for this many first participants of an arm.",
    )
    cohort_gap_days: int = Field(
        default=0,
        ge=0,
        le=_MOST_DAYS,
        description="The least days from a cohort's last participant to the next cohort's first.",
    )
    largest_step: float | None = Field(
        default=None, gt=1, description="A new dose may be at most this multiple of the highest given so far."
    )


class GateKeys(RuleKeys):
    sentinel: SentinelSettings | None = Field(
        default=None, description="Sentinel dosing, if the study has it."
    )
    dlt: DltSettings = Field(default=DltSettings(), description="Dose-limiting toxicities.")
    stopping_rules: tuple[StoppingRule, ...] = Field(
        default=(), description="Rules that pause or stop dosing."
    )
    required_assessments: tuple[RequiredAssessment, ...] = Field(
        default=(), description="What each participant needs before the cohort can be decided on."
    )
    dosing: DosingSettings = Field(default=DosingSettings(), description="The pace of dosing and escalation.")

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        check_unique("stopping rule", [rule.name for rule in self.stopping_rules])
        check_unique("required assessment", [entry.name for entry in self.required_assessments])
        return self
