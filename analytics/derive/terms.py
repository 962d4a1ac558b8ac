"""Terms as they are shown and counted."""

import pandas as pd

from analytics.wording import term

UNCODED = "Not coded"


def one_spelling(texts: pd.Series) -> pd.Series:
    """Terms in sentence case, with those that differ only in case or spacing made the same."""
    distinct = sorted(texts.unique(), key=lambda text: (not text.isupper(), text[:1].isupper(), text))
    tidy = {text: " ".join(text.split()) for text in distinct}
    # Later spellings win, and the sort puts mixed case last: it knows its abbreviations.
    shown = {text.casefold(): term(text[:1].upper() + text[1:]) for text in tidy.values()}
    return texts.map({text: shown[tidy[text].casefold()] for text in distinct}).astype("str")
