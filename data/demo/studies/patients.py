"""What the studies in patients with cancer have in common."""

from collections.abc import Mapping, Sequence

from data.demo.script import DAY, WEEK, Record, Risk

_MONTH = 30 * DAY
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


def tumour_responses(who: int, by_week: Mapping[int, str]) -> list[Record]:
    test = {
        "RSTESTCD": "OVRLRESP",
        "RSTEST": "Overall Response",
        "RSCAT": "RECIST 1.1",
        "RSEVAL": "INVESTIGATOR",
    }
    return [
        Record(
            "rs",
            who,
            week * WEEK,
            test | {"RSORRES": response, "RSSTRESC": response, "VISIT": f"Week {week}"},
        )
        for week, response in by_week.items()
    ]
