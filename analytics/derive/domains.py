"""What a domain is called, and which general class of SDTM it belongs to."""

from analytics.study_data import StudyData

_NAMES = {
    "ae": "Adverse events",
    "ce": "Clinical events",
    "cm": "Medication",
    "cv": "Cardiac function",
    "dd": "Details of death",
    "dm": "Demographics",
    "ds": "Disposition",
    "dv": "Protocol deviations",
    "eg": "ECG",
    "ex": "Dosing",
    "fa": "Findings about events",
    "ft": "Functional tests",
    "ho": "Hospital stays",
    "ie": "Entry criteria not met",
    "is": "Immunogenicity",
    "lb": "Labs",
    "mb": "Microbiology",
    "mh": "Medical history",
    "mi": "Microscopic findings",
    "oe": "Eye examination",
    "pc": "Drug concentrations",
    "pe": "Physical examination",
    "pp": "Pharmacokinetic parameters",
    "pr": "Procedures",
    "qs": "Questionnaires",
    "re": "Lung function",
    "rp": "Reproductive findings",
    "rs": "Response and clinical scales",
    "sc": "Participant characteristics",
    "sr": "Skin response",
    "ss": "Survival status",
    "su": "Substance use",
    "sv": "Visits",
    "tr": "Tumour measurements",
    "tu": "Tumours",
    "ur": "Urinary findings",
    "vs": "Vital signs",
}


def domain_name(domain: str) -> str:
    return _NAMES.get(domain, f"Domain {domain.upper()}")


def prefix(domain: str) -> str:
    """A split domain, such as QSPH, names its columns after its parent."""
    return domain[:2].upper()


def is_findings(data: StudyData, domain: str) -> bool:
    return _has_any(data, domain, "TESTCD", "TEST")


def is_occurrences(data: StudyData, domain: str) -> bool:
    """Whether the domain holds events or interventions."""
    return _has_any(data, domain, "TERM", "TRT", "DECOD") and not is_findings(data, domain)


def _has_any(data: StudyData, domain: str, *suffixes: str) -> bool:
    return any(data.delivered(domain, prefix(domain) + suffix) for suffix in suffixes)
