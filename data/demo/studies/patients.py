"""What the studies in patients with cancer have in common."""

from collections.abc import Iterator, Mapping, Sequence

from data.demo.script import DAY, WEEK, Record, Risk

_MONTH = 30 * DAY
_RESPONSE = {
    "RSTESTCD": "OVRLRESP",
    "RSTEST": "Overall Response",
    "RSCAT": "RECIST 1.1",
    "RSEVAL": "INVESTIGATOR",
}
_SIZES = {"PR": 0.52, "SD": 0.88, "PD": 1.3}  # the least sum of diameters, as a multiple of baseline
_CLASSES = {
    "Abiraterone": "NEXT GENERATION AR",
    "Enzalutamide": "NEXT GENERATION AR",
    "Olaparib": "PARP INHIBITOR",
    "Pembrolizumab": "IMMUNE CHECKPOINT INHIBITOR",
    "Regorafenib": "KINASE INHIBITOR",
}

PATIENT_VALUES = {
    "HGB": 118,
    "ALB": 39,
    "ALP": 84,
    "CRP": 5,
    "INTLK6": 4,
    "FERRITIN": 150,
    "PULSE": 76,
    "SYSBP": 118,
}

PATIENT_RISKS = (
    Risk("Fatigue", 0.6, (DAY, 2 * WEEK), 2 * WEEK),
    Risk("Decreased appetite", 0.3, (DAY, 2 * WEEK), 10 * DAY),
    Risk("Constipation", 0.25, (2 * DAY, 4 * WEEK), 5 * DAY, "NOT RELATED"),
    Risk("Headache", 0.25, (4, 3 * DAY), 12, treatments=("Paracetamol",)),
    Risk("Diarrhoea", 0.2, (3 * DAY, 3 * WEEK), 3 * DAY, "UNLIKELY"),
)


def prior_therapy(who: int, cancer: str, drugs: Sequence[str]) -> list[Record]:
    """The diagnosis, and one line of therapy with each drug since."""
    # Lines of five to eight months, so that not everyone has the same history.
    line = (5 + who % 4) * _MONTH
    diagnosed = -line * len(drugs) - 2 * _MONTH
    diagnosis = {
        "MHTERM": cancer.upper(),
        "MHDECOD": cancer,
        "MHBODSYS": "Neoplasms benign, malignant and unspecified",
        "MHCAT": "PRIMARY DIAGNOSIS",
    }
    therapy = {"CMCAT": "PRIOR CANCER THERAPY", "CMINDC": cancer, "CMCLAS": "Antineoplastic agents"}
    return [
        Record("mh", who, diagnosed - _MONTH, diagnosis),
        *(
            Record(
                "cm",
                who,
                diagnosed + n * line,
                therapy
                | {"CMTRT": drug.upper(), "CMDECOD": drug, "CMSCAT": _CLASSES.get(drug, "CHEMOTHERAPY")},
                line - _MONTH,
            )
            for n, drug in enumerate(drugs)
        ),
    ]


def tumour_responses(who: int, by_week: Mapping[int, str]) -> Iterator[Record]:
    """The response at each scan, and sums of diameters that agree with it."""
    baseline = 35 + who * 13 % 70
    yield _diameters(who, -2, "Screening", baseline)
    for week, response in by_week.items():
        result = {"RSORRES": response, "RSSTRESC": response, "VISIT": f"Week {week}"}
        yield Record("rs", who, week * WEEK, _RESPONSE | result)
        yield _diameters(who, week, f"Week {week}", baseline * (_SIZES[response] + (who + week) % 7 / 50))


def _diameters(who: int, week: int, visit: str, millimetres: float) -> Record:
    return measured("tr", who, week * WEEK, ("SUMDIAM", "Sum of Diameters"), millimetres, "mm", VISIT=visit)


def measured(
    domain: str, who: int, hour: float, test: tuple[str, str], value: float, unit: str, **others: str
) -> Record:
    """One numeric finding. `test` is its code and name."""
    result = dict.fromkeys(("ORRES", "STRESC", "STRESN"), f"{round(value)}")
    columns = {"TESTCD": test[0], "TEST": test[1], **result, "ORRESU": unit, "STRESU": unit}
    return Record(domain, who, hour, {domain.upper() + name: text for name, text in columns.items()} | others)
