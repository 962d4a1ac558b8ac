"""An open-label weekly infusion under 3+3. One arm awaits its decision, and the other is in its DLT window."""

from collections.abc import Iterator

from analytics.gate.record import Choice, Proposal
from data.demo.history import Acknowledgement, Adjudication, Transfer
from data.demo.script import (
    DAY,
    WEEK,
    Background,
    Course,
    Demo,
    DoseChange,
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
from data.demo.studies.patients import PATIENT_RISKS, PATIENT_VALUES, prior_therapy, tumour_responses

_WEEKS = 36
_DIES = 101
_CRS = "Cytokine release syndrome"
_PRIOR_DRUGS = ("Abiraterone", "Docetaxel", "Enzalutamide", "Cabazitaxel")
_ENROLMENT = (
    Enrolment("1", 101, (-205,)),
    Enrolment("2", 201, (-176, -151, -148)),
    Enrolment("3", 301, (-119, -112, -105)),
    Enrolment("4", 401, (-73, -52, -24)),
    Enrolment("2B", 251, (-96, -68)),
    Enrolment("S1", 601, (-117, -110, -103)),
    Enrolment("S2", 701, (-66, -17, -9)),
)
# The response at each scan, nine weeks apart, and PSA then as a multiple of baseline.
_SCANS = {
    101: (("PD", 2.1),),
    201: (("SD", 1.1), ("PD", 1.7)),
    202: (("PD", 1.6),),
    203: (("SD", 0.85), ("SD", 0.9)),
    251: (("SD", 1.05),),
    252: (("PD", 1.4),),
    301: (("SD", 0.7),),
    303: (("PR", 0.42),),
    401: (("SD", 0.8),),
    601: (("PR", 0.3),),
    602: (("PD", 1.35),),
    603: (("SD", 0.62),),
    701: (("PR", 0.18),),
}


def _disease(who: int) -> Iterator[Record | Course | Exit]:
    yield from prior_therapy(who, "Prostate cancer metastatic", _PRIOR_DRUGS[: 2 + who % 3])
    scans = {9 * n: scan for n, scan in enumerate(_SCANS.get(who, ()), 1)}
    yield from tumour_responses(who, {week: response for week, (response, _) in scans.items()})
    if scans:
        baseline = 20 + who * 37 % 190
        psa = (0.9 * baseline, baseline, *(baseline * ratio for _, ratio in scans.values()))
        # The last value holds until the end, so that PSA does not jump back after the last scan.
        hours = (-14 * DAY, -1, *(week * WEEK - 1 for week in (*scans, _WEEKS)))
        yield Course(who, hours, {"PSA": (*psa, psa[-1])})
    for week in (week for week, (response, _) in scans.items() if response == "PD"):
        yield Exit(who, week * WEEK + DAY, "PROGRESSIVE DISEASE", treatment_only=True)
        yield Exit(who, (week + 5) * WEEK, "DEATH" if who == _DIES else "PROGRESSIVE DISEASE")


def _before_dose(week: int) -> Point:
    cycle, day = divmod(week * 7, 21)
    panels = "vitals blood" + (" weight ecg ecog tumour pk ada" if day == 0 else "")
    return Point(week * WEEK - 1, panels, f"Cycle {cycle + 1} Day {day + 1}")


DEMO = Demo(
    study_file="three_plus_three.toml",
    grading="AETOXGR",
    population=Population(
        ages=(56, 81),
        women=0,
        conditions={"Hypertension": 0.5, "Type 2 diabetes mellitus": 0.2},
        typical=PATIENT_VALUES | {"WEIGHT": 70, "LYM": 1.5},
        screen_failures=4,
    ),
    drug=Drug(
        "SIM-404",
        "INTRAVENOUS",
        Kinetics(peak=0.018, phases=((5, 0.4), (30, 0.6)), unit="ng/mL", lloq=0.002, spread=0.2),
        infusion_hours=1,
        weekly_doses=_WEEKS,
        antibodies=0.15,
        background=(
            Background("DEXAMETHASONE", "PREMEDICATION", 10, "mg", (-1.5, WEEK - 1.5, 2 * WEEK - 1.5)),
        ),
    ),
    enrolment=_ENROLMENT,
    schedule=(
        Point(-14 * DAY, "height weight vitals ecg blood tumour urine exam ecog echo", "Screening"),
        Point(-1, "weight vitals ecg blood tumour cytokines ecog pk ada", "Cycle 1 Day 1"),
        Point(1, "vitals ecg pk", "Cycle 1 Day 1"),
        Point(5, "vitals cytokines pk", "Cycle 1 Day 1"),
        Point(10, "vitals pk", "Cycle 1 Day 1"),
        Point(24, "vitals blood cytokines pk", "Cycle 1 Day 2"),
        Point(48, "vitals blood cytokines pk", "Cycle 1 Day 3"),
        Point(96, "vitals pk", "Cycle 1 Day 5"),
        Point(WEEK - 1, "vitals blood pk", "Cycle 1 Day 8"),
        _before_dose(2),
        Point(3 * WEEK - 1, "weight vitals ecg blood tumour ecog pk ada", "Cycle 2 Day 1"),
        *(Point(3 * WEEK + hour, "pk", f"Cycle 2 Day {hour // DAY + 1}") for hour in (1, 5, 24, 48, 96)),
        Point(4 * WEEK - 1, "vitals blood pk", "Cycle 2 Day 8"),
        *map(_before_dose, range(6, _WEEKS + 1, 3)),
    ),
    responses=(
        # Priming blunts the first dose, so the step arm reacts like the fixed arm's second level.
        Response(
            (0, 5, 24, 48, WEEK - 1),
            {
                "INTLK6": (1, 40, 12, 3, 1),
                "CRP": (1, 1.5, 7, 5, 1),
                "LYM": (1, 0.3, 0.4, 0.65, 1),
                "ALT": (1, 1.2, 2.2, 1.9, 1),
                "AST": (1, 1.4, 2.2, 1.5, 1),
                "PULSE": (1, 1.15, 1.08, 1, 1),
            },
            dose_power=0,
            by_level={"F1": 0.3, "F2": 0.65, "S1": 0.65, "S2": 0.65},
        ),
    ),
    risks=(
        *PATIENT_RISKS,
        Risk("Chills", 0.6, (2, 8), 3, "PROBABLE", dose_power=0.3),
        Risk("Nausea", 0.3, (4, 3 * WEEK), 2 * DAY, treatments=("Ondansetron",)),
        Risk(
            "Bone pain",
            0.35,
            (2 * WEEK, 9 * WEEK),
            3 * WEEK,
            "NOT RELATED",
            (1, 2),
            treatments=("Paracetamol",),
        ),
        Risk("Anaemia", 0.25, (4 * WEEK, 9 * WEEK), 4 * WEEK, "UNLIKELY", (1, 2)),
    ),
    story=(
        *(part for group in _ENROLMENT for who in group.numbers for part in _disease(who)),
        # The grade 2 event that ends the single-participant cohorts.
        Event(201, _CRS, 4, 22, 2, "RELATED", treatments=("Paracetamol",)),
        Course(
            201, (5, 10, 24), {"TEMP": (38.6, 39.0, 37.9), "SYSBP": (108, 89, 110), "DIABP": (66, 54, 68)}
        ),
        # The DLT.
        Event(
            302,
            _CRS,
            4,
            46,
            3,
            "RELATED",
            serious=True,
            dlt=True,
            action="DRUG WITHDRAWN",
            treatments=("Tocilizumab",),
        ),
        Course(
            302,
            (5, 10, 24, 48),
            {
                "TEMP": (39.3, 39.9, 38.8, 37.6),
                "SYSBP": (96, 78, 88, 109),
                "DIABP": (58, 45, 52, 66),
                "PULSE": (112, 128, 110, 88),
            },
        ),
        Exit(302, 4 * DAY, "ADVERSE EVENT", treatment_only=True),
        Exit(302, 5 * WEEK, "ADVERSE EVENT"),
        # Grade 3, but too short to be a DLT.
        Event(402, "Aspartate aminotransferase increased", 25, 71, 3, "PROBABLE"),
        Course(402, (24, 48, 96), {"AST": (246, 208, 71), "ALT": (139, 151, 88)}),
        Event(402, _CRS, 5, 15, 1, "RELATED", treatments=("Paracetamol",)),
        Course(402, (5, 10), {"TEMP": (38.2, 38.6)}),
        Event(303, "Fatigue", 5 * WEEK, 3 * WEEK, 2, action="DOSE REDUCED"),
        DoseChange(303, 6, 0.5, "ADVERSE EVENT"),
        Event(
            603,
            "Urinary tract infection",
            7 * WEEK - 2 * DAY,
            6 * DAY,
            2,
            "NOT RELATED",
            action="DRUG INTERRUPTED",
        ),
        DoseChange(603, 7, 0, "ADVERSE EVENT"),
        Event(601, _CRS, WEEK + 5, 14, 1, "RELATED", treatments=("Paracetamol",)),
        Event(701, _CRS, 2 * WEEK + 4, 26, 2, "RELATED", treatments=("Tocilizumab",)),
        Event(702, "Infusion related reaction", 0.5, 2, 1, "RELATED"),
        Record(
            "dv",
            251,
            0,
            {"DVTERM": "Screening scan was 35 days old", "DVDECOD": "ELIGIBILITY", "DVCAT": "MAJOR"},
        ),
    ),
    history=(
        Transfer(-183),
        Proposal("1", Choice.ESCALATE, "F2"),
        Transfer(-126),
        Proposal("2", Choice.ESCALATE, "F3"),
        Transfer(-80),
        Adjudication(302, confirmed=True, reason="Grade 3 cytokine release that needed a vasopressor."),
        Acknowledgement(101, "Died of prostate cancer, five weeks after the last dose."),
        Acknowledgement(
            302, "Reviewed by the committee. The participant has recovered and is off treatment."
        ),
        Proposal("3", Choice.STAY, "F3"),
        Proposal("S1", Choice.ESCALATE, "S2"),
        Transfer(0),
    ),
)
