"""An open-label cell therapy under BOIN. A DLT candidate holds the fourth cohort."""

from analytics.gate.record import Choice, Proposal
from data.demo.history import Acknowledgement, Adjudication, Discussion, Review, Sitting, Transfer
from data.demo.script import (
    DAY,
    WEEK,
    Background,
    Course,
    Demo,
    Drug,
    Enrolment,
    Event,
    Exit,
    Kinetics,
    Point,
    Population,
    Record,
    Response,
    Risk,
)
from data.demo.studies.patients import (
    PATIENT_RISKS,
    PATIENT_VALUES,
    measured,
    prior_therapy,
    tumour_responses,
)

_SAFETY = "vitals blood cytokines pk"
_CRS, _ICANS = "Cytokine release syndrome", "Immune effector cell-associated neurotoxicity syndrome"
_CANCERS = {
    101: ("Non-small cell lung cancer", "Carboplatin", "Pembrolizumab", "Docetaxel"),
    201: ("Colorectal cancer", "Oxaliplatin", "Irinotecan", "Regorafenib"),
    301: ("Pancreatic carcinoma", "Irinotecan", "Gemcitabine"),
    302: ("Ovarian cancer", "Carboplatin", "Olaparib", "Doxorubicin"),
    401: ("Colorectal cancer", "Oxaliplatin", "Irinotecan"),
    402: ("Cholangiocarcinoma", "Gemcitabine", "Oxaliplatin"),
    403: ("Pancreatic carcinoma", "Gemcitabine", "Irinotecan"),
}
# Billions of cells in each participant's product, and the percentage that were viable.
_PRODUCTS = {
    101: (6, 91),
    201: (52, 94),
    301: (33, 86),
    302: (41, 90),
    401: (47, 95),
    402: (28, 82),
    403: (44, 89),
}


def _product(who: int, cells: int, viable: int) -> tuple[Record, Record]:
    about = {"FAOBJ": "CELL PRODUCT", "FACAT": "PRODUCT RELEASE"}
    return (
        measured("fa", who, -2, ("CELLCNT", "Final T-Cell Count"), cells, "10^9", **about),
        measured("fa", who, -2, ("VIABLE", "Viability"), viable, "%", **about),
    )


DEMO = Demo(
    study_file="boin.toml",
    grading="AETOXGR",
    population=Population(
        ages=(38, 72),
        women=0.6,
        conditions={"Hypertension": 0.4, "Gastrooesophageal reflux disease": 0.3},
        typical=PATIENT_VALUES,
        screen_failures=3,
    ),
    drug=Drug(
        "SIM-202",
        "INTRAVENOUS",
        # The cells expand for a week and then contract, which has the shape of a slow absorption.
        Kinetics(
            peak=2500,
            phases=((6 * DAY, 0.93), (60 * DAY, 0.07)),
            absorption=3 * DAY,
            unit="copies/ug",
            lloq=50,
            spread=0.3,
            test=("VCN", "Vector Copy Number"),
            specimen="BLOOD",
        ),
        infusion_hours=0.5,
        background=(
            Background("CYCLOPHOSPHAMIDE", "LYMPHODEPLETION", 60, "mg/kg", (-7 * DAY, -6 * DAY)),
            Background("FLUDARABINE", "LYMPHODEPLETION", 25, "mg/m2", tuple(range(-7 * DAY, -2 * DAY, DAY))),
        ),
    ),
    enrolment=(
        Enrolment("1", 101, (-178,)),
        Enrolment("2", 201, (-140,)),
        Enrolment("3", 301, (-102, -95), women=(302,)),
        Enrolment("4", 401, (-56, -44, -31), women=(401, 402)),
    ),
    schedule=(
        Point(-42 * DAY, "height weight vitals ecg blood urine exam ecog echo", "Screening"),
        Point(-8 * DAY, "weight vitals ecg blood cytokines ecog"),
        Point(-1, f"{_SAFETY} ecg ada"),
        Point(1, "vitals"),
        Point(4, "vitals ecg pk"),
        Point(1 * DAY, f"{_SAFETY} ecg"),
        Point(2 * DAY, _SAFETY),
        Point(3 * DAY, _SAFETY),
        Point(5 * DAY, _SAFETY),
        Point(7 * DAY, f"{_SAFETY} ecg exam"),
        Point(10 * DAY, _SAFETY),
        Point(14 * DAY, f"{_SAFETY} ecog"),
        Point(21 * DAY, _SAFETY, slack=1),
        Point(28 * DAY, f"{_SAFETY} weight ecg urine exam ecog echo ada"),
        *(Point(week * WEEK, "vitals blood pk ecog", f"Week {week}", slack=4) for week in (6, 12, 24, 36)),
    ),
    responses=(
        # Lymphodepletion, whatever the dose of cells.
        Response(
            tuple(day * DAY for day in (-8, 0, 3, 7, 10, 14, 28, 84)),
            {
                "LYM": (1, 0.04, 0.08, 0.3, 0.45, 0.55, 0.7, 0.9),
                "NEUT": (1, 0.2, 0.09, 0.2, 0.5, 0.75, 0.9, 1),
                "MONO": (1, 0.1, 0.1, 0.5, 1, 1.1, 1, 1),
                "EOS": (1, 0.2, 0.1, 0.3, 0.5, 0.8, 1, 1),
                "PLAT": (1, 0.6, 0.4, 0.33, 0.45, 0.65, 0.9, 1),
                "HGB": (1, 0.88, 0.82, 0.8, 0.82, 0.85, 0.93, 1),
            },
            dose_power=0,
        ),
        Response(
            tuple(day * DAY for day in (0, 2, 5, 10, 21)),
            {
                "INTLK6": (1, 14, 6, 2, 1),
                "CRP": (1, 8, 6, 2, 1),
                "FERRITIN": (1, 2, 3.5, 2, 1),
                "ALT": (1, 1.2, 1.8, 1.5, 1),
                "AST": (1, 1.5, 1.7, 1.2, 1),
                "PULSE": (1, 1.12, 1.06, 1, 1),
            },
            dose_power=0.5,
        ),
    ),
    risks=(
        *PATIENT_RISKS,
        Risk(
            "Nausea", 0.6, (-6 * DAY, -3 * DAY), 5 * DAY, "NOT RELATED", (1, 2), treatments=("Ondansetron",)
        ),
        Risk("Anaemia", 0.5, (2 * DAY, 6 * DAY), 2 * WEEK, "NOT RELATED", (2,)),
    ),
    story=(
        *(
            record
            for who, (cancer, *drugs) in _CANCERS.items()
            for record in prior_therapy(who, cancer, drugs)
        ),
        *(record for who, release in _PRODUCTS.items() for record in _product(who, *release)),
        *tumour_responses(101, {6: "SD", 12: "PD"}),
        *tumour_responses(201, {6: "PR", 12: "PR"}),
        *tumour_responses(301, {6: "PD"}),
        *tumour_responses(302, {6: "SD", 12: "SD"}),
        *tumour_responses(401, {6: "PR"}),
        *tumour_responses(402, {6: "SD"}),
        *tumour_responses(403, {}),
        Exit(101, 13 * WEEK, "PROGRESSIVE DISEASE"),
        Exit(301, 8 * WEEK, "PROGRESSIVE DISEASE"),
        Event(101, "Pyrexia", 20, 30, treatments=("Paracetamol",)),
        # The DLT: cytokine release that stays at grade 3 for four days.
        Event(201, _CRS, 14, 16, 2, "RELATED", treatments=("Paracetamol",)),
        Event(
            201,
            _CRS,
            30,
            98,
            3,
            "RELATED",
            serious=True,
            dlt=True,
            treatments=("Tocilizumab", "Dexamethasone"),
        ),
        Event(201, _CRS, 128, 40, 1, "RELATED"),
        Course(
            201,
            (24, 48, 72, 120, 168),
            {
                "TEMP": (39.1, 39.8, 39.4, 38.3, 37.1),
                "PULSE": (108, 126, 118, 102, 86),
                "SYSBP": (98, 82, 86, 97, 112),
                "DIABP": (60, 48, 51, 59, 68),
                "RESP": (19, 24, 22, 18, 15),
                "INTLK6": (310, 2140, 1580, 240, 45),
            },
        ),
        Event(302, _CRS, 26, 50, 1, "RELATED", treatments=("Paracetamol",)),
        Course(302, (24, 48, 72), {"TEMP": (37.8, 38.7, 38.1)}),
        Event(401, _CRS, 18, 60, 2, "RELATED", treatments=("Tocilizumab",)),
        Course(
            401, (24, 48, 72), {"TEMP": (38.9, 39.2, 38.0), "SYSBP": (104, 89, 106), "DIABP": (64, 54, 65)}
        ),
        Event(401, _ICANS, 5 * DAY, 44, 1, "PROBABLE"),
        # The candidate: only a clinician can say whether this febrile neutropenia was complicated.
        Event(403, "Febrile neutropenia", 4 * DAY + 6, 4 * DAY, 3, treatments=("Meropenem", "Filgrastim")),
        Event(403, "Hypotension", 4 * DAY + 20, 14, 2),
        Course(
            403,
            (72, 120, 168),
            {
                "NEUT": (0.21, 0.08, 0.34),
                "TEMP": (37.2, 39.1, 38.2),
                "SYSBP": (116, 88, 108),
                "DIABP": (72, 55, 66),
            },
        ),
        Record(
            "dv",
            402,
            21 * DAY,
            {
                "DVTERM": "Day 21 samples drawn at a local laboratory",
                "DVDECOD": "PROCEDURE",
                "DVCAT": "MINOR",
            },
        ),
    ),
    history=(
        Transfer(-149),
        Proposal("1", Choice.ESCALATE, "DL2"),
        Transfer(-111),
        Adjudication(
            201, confirmed=True, reason="Grade 3 for 98 hours despite tocilizumab and dexamethasone."
        ),
        Acknowledgement(201, "Discussed with the treating team. The participant has recovered."),
        Sitting(
            "Review of the first DLT",
            "2",
            "Stay at DL2, in cohorts of three from now on.",
            said="Tocilizumab will be on the ward before each infusion.",
        ),
        Proposal("2", Choice.STAY, "DL2"),
        Transfer(-65),
        Review(),
        Proposal("3", Choice.STAY, "DL2"),
        Transfer(0, attested=False),
        Discussion(
            (("member", "Is the febrile neutropenia from the lymphodepletion, or from the cells?"),), who=403
        ),
    ),
)
