"""A changed variable and its values, in a clinician's words."""

from analytics.wording import as_collected, term

_NAMES = {
    "ACTARM": "Treatment received",
    "AGE": "Age",
    "ARM": "Treatment assigned",
    "COHORT": "Cohort",
    "DTHDTC": "Date of death",
    "DTHFL": "Died",
    "EPOCH": "Study period",
    "ETHNIC": "Ethnicity",
    "RACE": "Race",
    "RFENDTC": "End of study",
    "RFSTDTC": "Start of study",
    "RFXENDTC": "Last dose",
    "RFXSTDTC": "First dose",
    "SEX": "Sex",
    "VISIT": "Visit",
    "VISITNUM": "Visit number",
}
_SUFFIXES = {
    "ACN": "Action taken",
    "ADJ": "Reason for the dose change",
    "BLFL": "Baseline flag",
    "BODSYS": "Organ class",
    "CAT": "Category",
    "CLSIG": "Clinically significant",
    "DECOD": "Coded term",
    "DLT": "Flagged as a DLT",
    "DOSE": "Dose",
    "DOSFRQ": "Frequency",
    "DOSU": "Dose unit",
    "DTC": "Date",
    "DY": "Study day",
    "ENDTC": "End",
    "ENDY": "End day",
    "INDC": "Indication",
    "NRIND": "Range flag",
    "ORNRHI": "Upper limit as collected",
    "ORNRLO": "Lower limit as collected",
    "ORRES": "Result as collected",
    "ORRESU": "Unit as collected",
    "OUT": "Outcome",
    "REASND": "Reason not done",
    "REL": "Relation to treatment",
    "ROUTE": "Route",
    "SDTH": "Fatal",
    "SER": "Serious",
    "SEV": "Severity",
    "SHOSP": "In hospital",
    "SLIFE": "Life-threatening",
    "SOC": "Organ class",
    "STAT": "Status",
    "STDTC": "Start",
    "STDY": "Start day",
    "STNRHI": "Upper limit of normal",
    "STNRLO": "Lower limit of normal",
    "STRESC": "Result in words",
    "STRESN": "Result",
    "STRESU": "Unit",
    "TERM": "Reported term",
    "TEST": "Test",
    "TOXGR": "Grade",
    "TRT": "Treatment",
}
_FLAGS = {"Y": "Yes", "N": "No", "": "Not recorded"}


def column_label(column: str) -> str:
    """A variable of the study's own keeps its name."""
    return _NAMES.get(column) or _SUFFIXES.get(column[2:], column)


def value_label(column: str, value: str) -> str:
    if value in _FLAGS:
        return _FLAGS[value]
    if column.endswith("DTC"):
        return as_collected(value)
    return value if column.endswith(("U", "RES", "RESC")) else term(value)
