"""How strongly the investigator ties an event to the study treatment."""

import pandas as pd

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


def read_causality(answers: pd.Series, settings: AdverseEventSettings) -> pd.DataFrame:
    """RELATED, and STRENGTH as a position in `STRENGTHS`: NaN if the answer is missing or not understood."""
    spoken = answers.str.upper()
    listed = pd.Series(settings.related, dtype="str").str.upper()
    is_listed = spoken.isin(listed)
    is_denied = spoken.isin([word.upper() for word in settings.unrelated])
    strength = _strength(spoken)
    possible = STRENGTHS.index("Possible")
    weakest = _strength(listed).min()
    is_weaker = strength < (possible if pd.isna(weakest) else weakest)
    own_codes = strength.mask(is_listed, len(STRENGTHS) - 1).mask(is_denied, 0)
    return pd.DataFrame(
        {"RELATED": is_listed | ~(is_weaker | is_denied), "STRENGTH": strength.fillna(own_codes)}
    )


def _strength(answers: pd.Series) -> pd.Series:
    words = answers.str.replace(r"[\s_-]+", " ", regex=True)
    strength = pd.Series(float("nan"), index=answers.index)
    for position, spellings in enumerate(_SPELLINGS):
        strength = strength.mask(words.str.fullmatch(f"(?:{spellings})"), position)
    return strength
