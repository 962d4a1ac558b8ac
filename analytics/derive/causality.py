"""How strongly the investigator ties an event to the study treatment."""

import re
from itertools import filterfalse
from math import isnan, nan

import numpy as np

from analytics.coded import Column
from analytics.records import filled
from analytics.study.events import AdverseEventSettings

STRENGTHS = ("Not related", "Unlikely", "Possible", "Probable", "Related")
_SUFFIX = r"(?: RELATED| RELATIONSHIP)?"
_SPELLINGS = (
    r"N|NO|NONE|(?:DEFINITELY )?(?:NOT|UN) ?RELATED|NOT SUSPECTED|NO REASONABLE POSSIBILITY",
    rf"(?:UNLIKELY|REMOTE(?:LY)?|DOUBTFUL|IMPROBABLE|PROBABLY NOT)(?: TO BE)?{_SUFFIX}",
    rf"POSSIBL[EY]{_SUFFIX}",
    rf"(?:PROBABL[EY]|(?:VERY )?LIKELY){_SUFFIX}",
    rf"Y|YES|RELATED|SUSPECTED|REASONABLE POSSIBILITY|(?:DEFINITE(?:LY)?|CERTAIN(?:LY)?){_SUFFIX}",
)


def read_causality(answers: Column, settings: AdverseEventSettings) -> dict[str, np.ndarray]:
    """RELATED, and STRENGTH as a position in `STRENGTHS`: NaN if the answer is missing or not understood."""
    spoken = answers.mapped(str.upper)
    listed = [word.upper() for word in settings.related]
    is_listed, is_denied = spoken.among(listed), spoken.among([word.upper() for word in settings.unrelated])
    strength = spoken.numbers(_strength)
    weakest = min(filterfalse(isnan, map(_strength, listed)), default=STRENGTHS.index("Possible"))
    own_codes = np.select([is_denied, is_listed], [0, len(STRENGTHS) - 1], nan)
    return {
        "RELATED": is_listed | ~((strength < weakest) | is_denied),
        "STRENGTH": filled(strength, own_codes),
    }


def _strength(answer: str) -> float:
    words = re.sub(r"[\s_-]+", " ", answer)
    return next((place for place, forms in enumerate(_SPELLINGS) if re.fullmatch(forms, words)), nan)
