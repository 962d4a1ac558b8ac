"""The columns that a blinded reader may load. Whatever is not named here is restricted."""

from collections.abc import Iterable

from analytics.study.definition import Study

_EVERYWHERE = "STUDYID DOMAIN USUBJID VISIT VISITNUM VISITDY EPOCH"
_TIMING = """--DTC --DY --STDTC --ENDTC --STDY --ENDY --DUR --TPT --TPTNUM --ELTM --TPTREF --RFTDTC --STRF --ENRF
    --STRTPT --STTPT --ENRTPT --ENTPT --EVLINT --ONGO"""
_RECORD = f"--SEQ --CAT --SCAT --STAT --REASND --LOC --LAT --DIR --LNKID --LNKGRP {_TIMING}"
_EVENTS = f"""{_RECORD} --SPID --GRPID --TERM --MODIFY --DECOD --LLT --LLTCD --PTCD --HLT --HLTCD --HLGT --HLGTCD
    --BODSYS --BDSYCD --SOC --SOCCD --PRESP --OCCUR --SEV --TOXGR --TOX --SER --ACN --ACNOTH --REL --RELNST --PATT
    --OUT --SCAN --SCONG --SDISAB --SDTH --SHOSP --SLIFE --SOD --SMIE --CONTRT"""
_INTERVENTIONS = f"""{_RECORD} --SPID --GRPID --TRT --MODIFY --DECOD --INDC --CLAS --CLASCD --PRESP --OCCUR --DOSE
    --DOSTXT --DOSU --DOSFRM --DOSFRQ --DOSTOT --DOSRGM --ROUTE"""
_FINDINGS = f"""{_RECORD} --TESTCD --TEST --OBJ --POS --ORRES --ORRESU --ORNRLO --ORNRHI --STRESC --STRESN --STRESU
    --STNRLO --STNRHI --STNRC --NRIND --RESCAT --SPEC --SPCCND --METHOD --LOINC --BLFL --LOBXFL --DRVFL --FAST
    --EVAL --EVALID --ACPTFL --TOX --TOXGR --SEV --BODSYS --CLSIG --REPNUM --LEAD --LLOQ --ULOQ"""
_FINDINGS_DOMAINS = "cv dd eg fa ft ie lb mb mi mk mo ms nv oe pe qs re rp rs sc sr ss tr tu ur vs"
# SDTM has no name for the flag, so sponsors differ. The others stand in for the first.
DLT_FLAGS = ("AEDLT", "AEDLTFL", "AEDLTYN", "DLT", "DLTFL", "DLTYN")
_COLUMNS = {
    "dm": """AEDLT SUBJID SITEID COHORT COUNTRY BRTHDTC AGE AGEU SEX RACE ETHNIC RFSTDTC RFENDTC RFXSTDTC RFXENDTC
        RFICDTC RFPENDTC DTHDTC DTHFL DMDTC DMDY""",
    # Only what the blinded staff at the bedside see too: when a dose was given, by which route, and why not.
    "ex": f"{_TIMING} --CAT --OCCUR --REASOC --ROUTE --DOSFRQ --LOC --LAT --ADJ",
    "ae": f"{_EVENTS} {' '.join(DLT_FLAGS)} AETRTEM AESI AEAESI AEDIS AEAWDTC AERPTDTC",
    "sv": f"{_TIMING} --SEQ --PRESP --OCCUR --REASOC --CNTMOD --UPDES",
    **dict.fromkeys(("ce", "ds", "dv", "ho", "mh"), _EVENTS),
    **dict.fromkeys(("cm", "pr", "su"), _INTERVENTIONS),
    **dict.fromkeys(_FINDINGS_DOMAINS.split(), _FINDINGS),
}
ASSAYS = ("pc", "pp", "is")
# Dosing as collected, drug supply, concentrations, antibodies, comments, elements and the trial's design.
RESTRICTED_DOMAINS = frozenset(
    ["ag", "co", "da", "di", "du", "ec", "is", "pc", "pd", "pk", "pp", "se", "ta", "te", "ti", "ts", "tv"]
)


def standard_columns(domain: str) -> frozenset[str]:
    """A domain that is not listed is taken for findings, the class that custom safety domains are in."""
    names = f"{_EVERYWHERE} {_COLUMNS.get(domain, _FINDINGS)}"
    return frozenset(names.replace("--", domain.upper()).split())


def open_columns(study: Study, domain: str, columns: Iterable[str]) -> list[str]:
    """Those of a domain's columns that every reader of the study may load."""
    if not study.blinded:
        return list(columns)
    blind = study.blind
    if domain in RESTRICTED_DOMAINS or domain.upper() in blind.restricted_columns:
        return []
    # A custom domain may hold concentrations or dosing under any name.
    if domain not in _COLUMNS and domain.upper() not in blind.open_columns:
        return []
    allowed = standard_columns(domain).union(blind.open_columns).difference(blind.restricted_columns)
    return [column for column in columns if column in allowed]
