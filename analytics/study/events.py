"""How adverse events and dosing records are read."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from analytics.study.population import PopulationKeys
from analytics.study.rules import Rule, When, check_unique
from analytics.study.settings import Settings
from analytics.wording import listed


class AdverseEventSettings(Settings):
    window_days: int | None = Field(
        default=None,
        ge=0,
        description="An event is treatment-emergent up to this many days after the last dose. "
        "There is no limit if absent.",
    )
    late_related: bool = Field(
        default=False, description="Whether a related event is treatment-emergent even after the window."
    )
    related: tuple[str, ...] = Field(
        default=("POSSIBLE", "PROBABLE", "RELATED"),
        min_length=1,
        description="The answers on causality (AEREL) that count as related. So do their other spellings, "
        "any stronger answer, and an answer that is missing or not understood.",
    )
    unrelated: tuple[str, ...] = Field(
        default=(), description="The study's own codes for an unrelated event, beside the usual words."
    )
    partial_dates: Literal["earliest", "nearest", "as-collected"] = Field(
        default="earliest",
        description="How a partial onset is completed. earliest: the first dosing day in its month or year, "
        "else the first day. nearest: the day closest to the first dose. as-collected: not at all.",
    )
    untimed_onset: Literal["after-dose", "noon"] = Field(
        default="after-dose",
        description="Whether an onset without a time counts as after that day's dose, or as 12:00.",
    )
    undated_onset: Literal["emergent", "if-confirmed"] = Field(
        default="emergent",
        description="Whether an event without any onset date is treatment-emergent, or only if the site "
        "confirms it (AETRTEM).",
    )
    common_percent: float = Field(
        default=10, ge=0, lt=100, description="A term is common above this percentage of participants."
    )
    footnote: str = Field(
        default="", description='Stands under every table of events, such as "Coded with MedDRA 24.0."'
    )
    death_days: int = Field(
        default=28, ge=0, description="Deaths up to this many days after the last dose are counted apart."
    )

    @model_validator(mode="after")
    def _no_answer_is_both(self) -> Self:
        both = {word.upper() for word in self.related} & {word.upper() for word in self.unrelated}
        if both:
            raise ValueError(f"{listed(sorted(both))} cannot be both related and unrelated.")
        return self


class ExposureSettings(Settings):
    background: tuple[str, ...] = Field(
        default=("BACKGROUND", "CONDITIONING", "LYMPHODEPLET", "PREMEDICATION"),
        description="Words that mark a dosing record as background treatment, which never sets the first "
        "dose. They are looked for in its category (EXCAT) and, unless the study is blinded, its treatment.",
    )
    cycle_days: PositiveInt | None = Field(
        default=None, description="The length of a cycle. Without it, cycles are read from the visits' names."
    )
    every_days: PositiveFloat | None = Field(
        default=None, description="The planned days from one dose to the next, for dose intensity."
    )


def _by_terms(name: str, *terms: str) -> Rule:
    return Rule(name=name, when=When(source="ae", terms=terms))


CRS, INFUSION_REACTION = "Cytokine release syndrome", "Infusion-related reaction"
_IMMUNE_REACTIONS = (
    _by_terms(CRS, "*cytokine release syndrome*", "cytokine storm", "CRS"),
    _by_terms("ICANS", "immune effector cell*associated neurotoxicity*", "ICANS"),
    _by_terms(INFUSION_REACTION, "infusion*related*reaction", "infusion reaction", "IRR"),
)


class EventKeys(PopulationKeys):
    first_day: Literal[0, 1] = Field(
        default=1, description="The study day of the first dose. With 1, the day before it is day -1."
    )
    adverse_events: AdverseEventSettings = Field(
        default=AdverseEventSettings(), description="Which events are treatment-emergent and related."
    )
    special_interest: tuple[Rule, ...] = Field(
        default=(),
        description="Events of special interest. Cytokine release syndrome, ICANS and infusion-related "
        "reactions are shown whenever they occur; an entry of the same name replaces their terms.",
    )
    exposure: ExposureSettings = Field(default=ExposureSettings(), description="How dosing records are read.")

    @property
    def interests(self) -> tuple[Rule, ...]:
        """The study's own events of special interest, then the immune reactions that it does not redefine."""
        own = {rule.name.casefold() for rule in self.special_interest}
        return (*self.special_interest, *(r for r in _IMMUNE_REACTIONS if r.name.casefold() not in own))

    @model_validator(mode="after")
    def _interests_are_events(self) -> Self:
        check_unique("event of special interest", [rule.name for rule in self.special_interest])
        for rule in self.special_interest:
            if any(leaf.source != "ae" for leaf in rule.when.leaves):
                raise ValueError(f'The event of special interest "{rule.name}" must have the source "ae".')
        return self
