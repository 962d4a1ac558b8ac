"""The names of a study's treatments, and text with those names taken out."""

import re
from collections.abc import Mapping

from analytics.study.definition import Study
from data.files.cells import Cells

MASK = "[treatment]"
_DOSE = r"\d+(?:[.,]\d+)? ?(?:[mnuµ]?g|mcg|ml|iu|units?|%)(?: ?/ ?(?:kg|m2|m²|ml|day))?(?![a-z])"
_NOT_OF_THE_NAME = re.compile(
    rf"{_DOSE}|\b(?:cohort|part|level|dose level) ?\w{{1,3}}\b|\b(?:matching|matched|for|to match|or|and|plus|"
    r"(?:low|mid|high) dose|i\.?v|s\.?c|oral|tablets?|capsules?|infusion|injection|solution)\b|[/+,;:()]| - "
)
_NO_TREATMENT = re.compile(
    r"active|control|dose|drug|treatment|(?:study|blinded|investigational) ?(?:drug|treatment|product|medication)?|"
    r"test|reference|fed|fast(?:ed|ing)|screen.*|not .*|un(?:assigned|planned|known).*|.{0,2}|[\W\d]+"
)
_ALWAYS = ("placebo", "pbo", "verum", "active (?:drug|treatment|arm|group)")


def treatment_pattern(study: Study, tables: Mapping[str, Cells]) -> re.Pattern[str]:
    """Finds a treatment's name together with any dose beside it, since a placebo has none."""
    names = sorted(
        {name for text in _named(study, tables) for name in _names_in(text)}, key=len, reverse=True
    )
    spelt = ("[- ]?".join(map(re.escape, re.findall(r"[^\W\d]+|\d+|[^\w\s-]", name))) for name in names)
    name = rf"(?:(?:{_DOSE}(?: of)?|matching) )?(?<![a-z])(?:{'|'.join([*spelt, *_ALWAYS])})(?![a-z])"
    one = rf"{name}(?: ?\({_DOSE}\)| (?:at )?{_DOSE})?(?: (?:treatment|arm|group)\b)?"
    return re.compile(rf"{one}(?:(?: | ?/ ?| or ){one})*", re.IGNORECASE)


def label_pattern(treatments: re.Pattern[str]) -> re.Pattern[str]:
    """Also finds what stands for the drug in a label, where `Placebo` is set against `Active` or a bare dose."""
    return re.compile(
        rf"(?:{treatments.pattern}|{_DOSE}|\b(?:active|test|reference)\b|\bstudy drug\b)", re.IGNORECASE
    )


def masked(text: str, pattern: re.Pattern[str]) -> str:
    if not pattern.search(text):
        return text
    return pattern.sub(MASK.upper() if pattern.sub("", text).isupper() else MASK, text)


def background_word(study: Study, category: str) -> str:
    """The word that marks a dosing record's category as background treatment, or ""."""
    words = (word.upper() for word in study.exposure.background if word)
    return next((word for word in words if word in category.upper()), "")


def _named(study: Study, tables: Mapping[str, Cells]) -> list[str]:
    texts = tables["dm"]["ARM"].given + tables["dm"]["ACTARM"].given
    for prefix in ("EX", "EC"):
        table = tables.get(prefix.lower(), Cells.empty())
        is_background = table[f"{prefix}CAT"].where(lambda category: background_word(study, category))
        texts += table[f"{prefix}TRT"].take(~is_background).given
    return texts


def _names_in(text: str) -> list[str]:
    """`Cohort 1: ABC-123 4 mg/kg` holds the name abc-123, which people shorten to its letters if they are several."""
    names = [piece.strip(" -.") for piece in _NOT_OF_THE_NAME.split(text.lower())]
    stems = [match[1] for name in names if (match := re.fullmatch(r"([a-z]{5,})-?\d+", name))]
    return [name for name in (*names, *stems) if not _NO_TREATMENT.fullmatch(name)]
