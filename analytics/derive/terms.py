"""Terms as they are shown and counted."""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

from analytics.coded import Column
from analytics.wording import capitalised, term

UNCODED = "Not coded"
# Codes with a digit (COVID-19), single letters (vitamin E) and abbreviations that occur in coded terms.
_KEEPS_CAPITALS = re.compile(
    r"(?<![\w'’-])(?:[a-z]+-?\d[\w-]*|c-ssrs|[b-z]|qt|st|pr|qrs|ecg|alt|ast|nos|hiv|crs|irr|icans|dlt|ecog|lvef|hads"
    r"|ar|psa)"
    r"(?![\w'’])",
    re.IGNORECASE,
)
_NAMES = re.compile(r"\b(?:african|alaska|american|hawaiian|hispanic|indian|islander|latino|pacific)\b")


def sentence_case(text: str) -> str:
    """`ELECTROCARDIOGRAM QT PROLONGED` is `Electrocardiogram QT prolonged`."""
    if not text.isupper():
        return capitalised(text)
    named = _NAMES.sub(lambda word: word[0].capitalize(), term(text))
    return _KEEPS_CAPITALS.sub(lambda word: word[0].upper(), named)


def plain(text: str) -> str:
    """Without case, accents or punctuation, and with "haem" as "hem": MedDRA and CTCAE spell differently."""
    letters = (c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    words = "".join(c if c.isalnum() or c == "-" else " " for c in letters).split()
    return " ".join(words).replace("ae", "e").replace("oe", "e")


def one_spelling(texts: pd.Series) -> pd.Series:
    """`spelled_alike`, for a column of a data frame."""
    return pd.Series(spelled_alike(Column.of_series(texts)).as_pandas(), texts.index)


def spelled_alike(texts: Column) -> Column:
    """Terms in sentence case, with those that differ only in case or spacing made the same."""
    distinct = sorted(texts.values, key=lambda text: (not text.isupper(), text[:1].isupper(), text))
    tidy = {text: " ".join(text.split()) for text in distinct}
    # Later spellings win, and the sort puts mixed case last: it knows its abbreviations.
    shown = {text.casefold(): sentence_case(text) for text in tidy.values()}
    return texts.mapped(lambda text: shown[tidy[text].casefold()])


def mention(texts: pd.Series, words: Iterable[str]) -> pd.Series:
    """Whether each text holds one of a study file's words, in any letter case."""
    return pd.Series(Column.of_series(texts).mentions(any_of(words)), texts.index)


def any_of(words: Iterable[str]) -> str:
    """A pattern for a study file's words. An empty word marks nothing."""
    return "|".join(re.escape(word) for word in words if word) or "(?!)"
