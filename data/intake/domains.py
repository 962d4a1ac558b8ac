"""Which domain a sheet holds, told from its columns and its name."""

import re
from collections import Counter
from collections.abc import Collection

from data.files.sheet import Sheet

SUPPLEMENT = "supp"
COHORT_SHEET = "cohorts"
NAMES = {
    "ae": "adverse events",
    "ce": "clinical events",
    "cm": "concomitant medications",
    "co": "comments",
    "cv": "cardiovascular findings",
    "da": "drug accountability",
    "dd": "death details",
    "dm": "demographics",
    "ds": "disposition",
    "dv": "protocol deviations",
    "ec": "exposure as collected",
    "eg": "ECGs",
    "ex": "dosing",
    "fa": "findings about events",
    "ho": "healthcare encounters",
    "ie": "eligibility criteria",
    "is": "antibodies",
    "lb": "laboratory results",
    "mh": "medical history",
    "pc": "drug concentrations",
    "pe": "physical examinations",
    "pp": "pharmacokinetic parameters",
    "pr": "procedures",
    "qs": "questionnaires",
    "rs": "disease response",
    "sc": "participant characteristics",
    "se": "participant elements",
    "su": "substance use",
    "sv": "visits",
    "tr": "tumour measurements",
    "ts": "trial summary",
    "tu": "tumours",
    "vs": "vital signs",
}
_OTHER_NAMES = {
    "ae": "adverse ?events?",
    "cm": "con ?meds?|concomitant|medications?",
    "dm": "demog(?:raphics?|raphy)?",
    "eg": "e[ck]gs?",
    "ex": "exposure|dosing|doses",
    "lb": "labs?|laboratory|chemistry|ha?ematology|urinalysis",
    "mh": "medical ?history",
    "pc": "pk|concentrations?",
    "vs": "vitals?|vital ?signs",
    # Last, as "End of study" may also be the visit at which the others were taken.
    "ds": "disposition|end of (?:study|trial)|study (?:completion|exit)|discontinuations?|withdrawals?",
}
_TOPIC = re.compile(r"([A-Z]{2})(?:TERM|TRT|TESTCD|TEST|STDTC|ORRES|STRESN|DECOD|PARMCD|VAL|STDAT)")
_ANALYSIS_DATA = re.compile(rf"ad(?:{'|'.join(NAMES)}|lb[a-z]+|sl|tte)(?![a-z])")
_OF_ANALYSIS_DATA = frozenset({"PARAMCD", "AVAL", "ASTDT", "TRTEMFL", "SAFFL", "TRTA", "TRT01P"})
_OF_RECORDS = ("AETERM", "AEDECOD", "LBTESTCD", "LBTEST", "VSTESTCD", "VSTEST", "EGTESTCD", "EGTEST")
_OF_DEMOGRAPHICS = frozenset({"AGE", "SEX", "BRTHDTC", "RACE", "RFSTDTC"})
IDENTIFIERS = ("USUBJID", "SUBJID")


def domain_name(domain: str) -> str:
    """`adverse events (AE)`"""
    return f"{NAMES.get(domain, 'records')} ({domain.upper()})"


def holding(kind: str) -> str:
    """What a sheet holds, in words: a domain, SUPPLEMENT or COHORT_SHEET."""
    others = {SUPPLEMENT: "supplemental qualifiers", COHORT_SHEET: "the list of cohorts"}
    return others.get(kind) or domain_name(kind)


def domain_by_name(sheet: Sheet) -> str | None:
    for title in sheet.titles:
        words = re.findall("[a-z]+", title)
        for word in words:
            if word in NAMES and (word != "is" or len(words) == 1):
                return word
        for domain, pattern in _OTHER_NAMES.items():
            if re.search(rf"\b(?:{pattern})\b", " ".join(words)):
                return domain
    return None


def is_analysis_data(sheet: Sheet) -> bool:
    """ADaM repeats SDTM columns, and would be counted twice."""
    title = sheet.titles[0]
    has_its_columns = not _OF_ANALYSIS_DATA.isdisjoint(sheet.cells.columns)
    return bool(_ANALYSIS_DATA.match(title) or (has_its_columns and re.match(r"ad[a-z]{2}\b", title)))


def evident_domain(sheet: Sheet, domains: Collection[str]) -> str | None:
    """Which of these domains a sheet is plainly meant to be, though it lacks the columns to be recognised."""
    title = " ".join(re.findall("[a-z]+", sheet.titles[0]))
    if is_analysis_data(sheet):
        return None
    for domain in domains:
        own = [
            name for name in sheet.cells.columns if _TOPIC.fullmatch(name) and name.startswith(domain.upper())
        ]
        has_records = len(own) > 1 and any(name.endswith("DTC") for name in sheet.cells.columns)
        if has_records or re.fullmatch(f"{domain}|{_OTHER_NAMES.get(domain)}", title):
            return domain
    return None


def recognise(sheet: Sheet, cohort_column: str = "COHORT") -> str | None:
    """A domain, SUPPLEMENT or COHORT_SHEET. None unless the columns have SDTM names."""
    columns = set(sheet.cells.columns)
    if {"QNAM", "QVAL"} <= columns:
        return SUPPLEMENT
    if "TSPARMCD" in columns:
        return "ts"
    if columns.isdisjoint(IDENTIFIERS) or is_analysis_data(sheet):
        return None
    named = domain_by_name(sheet)
    prefixes = Counter(match[1].lower() for match in map(_TOPIC.fullmatch, sorted(columns)) if match)
    del prefixes["rf"]
    stated = [value.lower() for value in sheet.cells["DOMAIN"].given]
    # DM is also short for data management, and a listing of events may well give age and sex.
    may_be_dm = (
        stated[:1] == ["dm"]
        or not prefixes
        or (columns & _OF_DEMOGRAPHICS and columns.isdisjoint(_OF_RECORDS))
    )
    for candidate in (*stated[:1], named):
        if candidate in prefixes or (candidate == "dm" and may_be_dm):
            return candidate
    if prefixes:
        return prefixes.most_common(1)[0][0]
    if len(columns & _OF_DEMOGRAPHICS) > 1:
        return "dm"
    return COHORT_SHEET if cohort_column in columns else None
