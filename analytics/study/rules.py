"""The `when` vocabulary that DLT rules, their exceptions, stopping rules and events of special interest share."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

from analytics.study.settings import Settings
from analytics.wording import listed

Source = Literal["ae", "lb", "vs", "eg", "death", "dlt"]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]

_ANYWHERE = {"source", "all", "any", "except_", "concurrent", "within_days", "question"}
_TERMS = {"terms", "term_list"}
_GRADES = {"min_grade", "max_grade"}
_DURATIONS = {"lasts_days", "lasts_hours"}
_OF_EVENTS = {"organ_classes", "related", "serious", "fatal", "outcomes", "actions"}
_LIMITS = {"value", "unit", "times_uln", "times_baseline", "change"}
_OF_RESULTS = {"tests", "direction"} | _LIMITS | _GRADES | _DURATIONS
_KEYS_OF: dict[str | None, set[str]] = {
    None: set(),
    "ae": _TERMS | _GRADES | _DURATIONS | _OF_EVENTS,
    "lb": _OF_RESULTS,
    "vs": _OF_RESULTS,
    "eg": _OF_RESULTS,
    "death": _TERMS | {"related"},
    "dlt": _GRADES,
}


class Bounds(Settings):
    above: float | None = Field(default=None, description="More than this.")
    at_least: float | None = Field(default=None, description="This or more.")
    below: float | None = Field(default=None, description="Less than this.")
    at_most: float | None = Field(default=None, description="This or less.")

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        lower = [limit for limit in (self.above, self.at_least) if limit is not None]
        upper = [limit for limit in (self.below, self.at_most) if limit is not None]
        if not (lower or upper) or len(lower) > 1 or len(upper) > 1:
            raise ValueError(
                "Give a lower limit (above or at_least), an upper one (below or at_most), or both."
            )
        strict = self.above is not None or self.below is not None
        if lower and upper and (lower > upper or (lower == upper and strict)):
            raise ValueError("No value lies within these limits.")
        return self


class When(Settings):
    """A condition on a participant's records after the first dose. Every key given must hold."""

    model_config = ConfigDict(serialize_by_alias=True)

    source: Source | None = Field(
        default=None,
        description="The records to look at: events, labs, vital signs, ECGs, deaths, or (in a stopping rule) DLTs.",
    )
    terms: tuple[Text, ...] = Field(
        default=(), description="Coded or reported terms, in any case. A * stands for any text."
    )
    term_list: Text | None = Field(default=None, description="The name of one of the study's term lists.")
    organ_classes: tuple[Text, ...] = Field(
        default=(), description="System organ classes, written like terms."
    )
    related: bool | None = Field(
        default=None, description="Related to treatment. A missing relation is related."
    )
    serious: bool | None = Field(default=None, description="Serious as reported, or by any criterion.")
    fatal: bool | None = Field(default=None, description="Ended in death.")
    outcomes: tuple[Text, ...] = Field(default=(), description="Outcomes (AEOUT), written like terms.")
    actions: tuple[Text, ...] = Field(default=(), description="Actions taken (AEACN), written like terms.")
    tests: tuple[Text, ...] = Field(default=(), description="Test codes, such as ALT, SYSBP or QTCF.")
    direction: Literal["high", "low"] | None = Field(
        default=None, description="Which of a result's two grades counts; by default the worse."
    )
    min_grade: int | None = Field(default=None, ge=1, le=5, description="This grade or higher.")
    max_grade: int | None = Field(default=None, ge=1, le=5, description="This grade or lower.")
    value: Bounds | None = Field(default=None, description="Limits on the result itself.")
    unit: Text | None = Field(
        default=None, description="The unit of `value` and `change`; by default that of each result."
    )
    times_uln: Bounds | None = Field(
        default=None, description="Limits as multiples of the upper limit of normal."
    )
    times_baseline: Bounds | None = Field(default=None, description="Limits as multiples of the baseline.")
    change: Bounds | None = Field(
        default=None, description="Limits on the change from baseline; a fall is negative."
    )
    lasts_days: Bounds | None = Field(
        default=None, description="Calendar days, first and last included, spent at `min_grade` or worse."
    )
    lasts_hours: Bounds | None = Field(default=None, description="The same in elapsed hours.")
    concurrent: "When | None" = Field(
        default=None, description="A second condition that the participant meets at the same time."
    )
    within_days: int = Field(default=0, ge=0, le=3650, description="Days that may lie between the two.")
    all: tuple["When", ...] = Field(
        default=(),
        description="In place of a source: conditions that one participant meets all of, at any time.",
    )
    any: tuple["When", ...] = Field(
        default=(), description="In place of a source: conditions of which one is enough."
    )
    except_: tuple["When", ...] = Field(
        default=(), alias="except", description="A record that meets one of these conditions does not count."
    )
    question: Text | None = Field(
        default=None,
        description="What only a clinician can say. A record is a candidate until it is answered yes.",
    )

    @property
    def leaves(self) -> tuple["When", ...]:
        """The conditions that name the sources of the records that this one yields."""
        return (self,) if self.source else tuple(leaf for part in self.all + self.any for leaf in part.leaves)

    @model_validator(mode="after")
    def _keys_suit_the_source(self) -> Self:
        if sum(map(bool, (self.source, self.all, self.any))) != 1:
            raise ValueError("A condition needs exactly one of source, all and any.")
        given = {name for name, value in self if value not in (None, ())}
        if unread := given - _ANYWHERE - _KEYS_OF[self.source]:
            place = f'the source "{self.source}"' if self.source else "all or any"
            raise ValueError(f"{listed(sorted(unread))} cannot be used with {place}.")
        if "tests" in _KEYS_OF[self.source] and not given & (_GRADES | _LIMITS - {"unit"}):
            raise ValueError("A condition on results needs a grade or a limit.")
        if given & {"value", "change"} and not self.tests:
            raise ValueError("A limit on a value or a change needs the tests that it is for.")
        return self

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.min_grade and self.max_grade and self.min_grade > self.max_grade:
            raise ValueError("min_grade is above max_grade, so nothing could meet this condition.")
        if self.within_days and not self.concurrent:
            raise ValueError("within_days needs a concurrent condition.")
        sources = {leaf.source for leaf in self.leaves}
        if any(leaf.source not in sources for exception in self.except_ for leaf in exception.leaves):
            raise ValueError("An exception must have the same source as the records that it takes out.")
        return self


class Rule(Settings):
    name: Text = Field(description="The rule in the protocol's words.")
    when: When = Field(description="The records that meet it.")


class TermList(Settings):
    name: Text = Field(description="The name by which rules refer to the list.")
    terms: tuple[Text, ...] = Field(
        min_length=1, description="Its terms, in any case. A * stands for any text."
    )


class RuleKeys(Settings):
    term_lists: tuple[TermList, ...] = Field(
        default=(), description="Lists of terms that several rules share."
    )

    def terms_of(self, when: When) -> tuple[str, ...]:
        shared = (term for entry in self.term_lists if entry.name == when.term_list for term in entry.terms)
        return (*when.terms, *shared)

    @model_validator(mode="after")
    def _conditions_can_be_read(self) -> Self:
        names = [entry.name for entry in self.term_lists]
        check_unique("term list", names)
        for place, when in conditions_in(self):
            if when.term_list and when.term_list not in names:
                known = f"The study has {listed(names)}." if names else "The study has none."
                raise ValueError(f'{place} names the unknown term list "{when.term_list}". {known}')
            if when.source == "dlt" and not place.startswith("stopping_rules"):
                raise ValueError(f'{place} has the source "dlt", which only a stopping rule can use.')
        return self


def conditions_in(settings: object, place: str = "") -> Iterator[tuple[str, When]]:
    """Every condition in these settings, however deep, with its place: `dlt.rules[2].when`."""
    if isinstance(settings, When):
        yield place, settings
    if isinstance(settings, BaseModel):
        for name, value in settings:
            yield from conditions_in(value, f"{place}.{name}".strip("._"))
    elif isinstance(settings, tuple):
        for position, value in enumerate(settings, 1):
            yield from conditions_in(value, f"{place}[{position}]")


def check_unique(noun: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f'More than one {noun} is named "{name}".')
