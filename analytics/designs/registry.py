"""Every design by the name that a study file gives it."""

from functools import lru_cache
from typing import TYPE_CHECKING

from analytics.designs.backfill_boin import BackfillBoin
from analytics.designs.blrm import Blrm
from analytics.designs.boin import Boin
from analytics.designs.committee import Committee, NoEscalation
from analytics.designs.crm import Crm, TiteCrm
from analytics.designs.design import Design
from analytics.designs.keyboard import Keyboard
from analytics.designs.three_plus_three import ThreePlusThree
from analytics.designs.tite_boin import TiteBoin

if TYPE_CHECKING:  # The study file checks its design against this registry.
    from analytics.study.design import DesignKeys, DesignSettings

DESIGNS: dict[str, type[Design]] = {
    "committee": Committee,
    "none": NoEscalation,
    "3+3": ThreePlusThree,
    "boin": Boin,
    "tite-boin": TiteBoin,
    "backfill-boin": BackfillBoin,
    "keyboard": Keyboard,
    "crm": Crm,
    "tite-crm": TiteCrm,
    "blrm": Blrm,
}


@lru_cache(maxsize=64)
def design_from(settings: "DesignSettings") -> Design:
    return DESIGNS[settings.method](settings)


def design_for(study: "DesignKeys") -> Design:
    return design_from(study.design)
