"""Every design by the name that a study file gives it."""

from functools import lru_cache
from typing import TYPE_CHECKING

from analytics.designs.boin import Boin
from analytics.designs.committee import Committee, NoEscalation
from analytics.designs.design import Design
from analytics.designs.three_plus_three import ThreePlusThree

if TYPE_CHECKING:  # The study file checks its design against this registry.
    from analytics.study.design import DesignKeys, DesignSettings

DESIGNS: dict[str, type[Design]] = {
    "committee": Committee,
    "none": NoEscalation,
    "3+3": ThreePlusThree,
    "boin": Boin,
}


@lru_cache(maxsize=64)
def design_from(settings: "DesignSettings") -> Design:
    return DESIGNS[settings.method](settings)


def design_for(study: "DesignKeys") -> Design:
    return design_from(study.design)
