"""A blinded single ascending dose of an antibody. The second cohort awaits its decision."""

from analytics.gate.record import Choice, Proposal
from data.demo.history import Discussion, PkRelease, Review, Sitting, Slip, Transfer
from data.demo.script import (
    DAY,
    Course,
    Demo,
    Drug,
    Enrolment,
    Event,
    Exit,
    Kinetics,
    Point,
    Record,
    Response,
    Risk,
)
from data.demo.studies.volunteers import EVERYDAY_RISKS, VOLUNTEERS

_FULL = "vitals ecg blood pk markers"

DEMO = Demo(
    study_file="sad.toml",
    population=VOLUNTEERS,
    drug=Drug(
        "SIM-101",
        "INTRAVENOUS",
        Kinetics(peak=23, phases=((20, 0.35), (9 * DAY, 0.65)), unit="ug/mL", lloq=0.1),
        infusion_hours=2,
        qt_slope=0.07,
        antibodies=0.35,
    ),
    enrolment=(
        Enrolment("1", 101, (-82, -82, *[-78] * 5, *[-77] * 5), placebo=(102, 105, 111)),
        Enrolment("2", 201, (-35, -35, *[-31] * 5, *[-30] * 5), placebo=(201, 207, 210)),
        Enrolment("1J", 151, (-1, -1), placebo=(152,), race="ASIAN"),
    ),
    schedule=(
        Point(-14 * DAY, "height weight vitals ecg blood urine exam", "Screening"),
        Point(-2 * DAY, "weight vitals ecg blood urine exam"),
        Point(-0.5, f"{_FULL} cytokines ada"),
        Point(1, "ecg pk"),
        Point(2, "vitals ecg pk"),
        Point(3, "vitals ecg pk"),
        Point(8, "vitals ecg pk markers cytokines"),
        Point(14, "vitals pk"),
        Point(24, f"{_FULL} cytokines"),
        Point(50, _FULL),
        Point(74, "vitals pk markers"),
        Point(170, f"{_FULL} cytokines urine exam"),
        Point(338, f"{_FULL} cytokines urine"),
        Point(674, f"{_FULL} urine exam ada", slack=1),
        Point(1010, "vitals blood pk markers", slack=1),
        Point(1346, "vitals blood pk markers ada", slack=1),
        Point(1682, f"{_FULL} urine exam ada", slack=3),
    ),
    responses=(
        Response((0, 50, 170, 338, 1010), {"ALT": (1, 1.1, 1.45, 1.35, 1), "AST": (1, 1.1, 1.3, 1.15, 1)}),
        Response(
            (0, 8, 74, 338, 1682),
            {"TNF": (1, 0.2, 0.15, 0.3, 0.9), "IL2SR": (1, 1, 0.85, 0.75, 1), "ACE": (1, 1, 0.95, 0.88, 1)},
            dose_power=0.4,
        ),
    ),
    revealing=("TNF", "IL2SR", "ACE"),
    risks=(*EVERYDAY_RISKS, Risk("Nausea", 0.3, (2, 12), 5, dose_power=1), Risk("Fatigue", 0.2, (8, 48), 30)),
    story=(
        Exit(109, 45 * DAY, "WITHDRAWAL BY SUBJECT"),
        Record(
            "dv",
            104,
            8,
            {"DVTERM": "ECG recorded without 10 minutes of rest", "DVDECOD": "PROCEDURE", "DVCAT": "MINOR"},
        ),
        Event(
            203,
            "Infusion related reaction",
            0.75,
            3,
            2,
            "RELATED",
            action="DRUG INTERRUPTED",
            treatments=("Cetirizine",),
        ),
        # A liver signal without a rise in bilirubin, followed until it settles.
        Course(
            205,
            (50, 170, 218, 338, 506, 674),
            {
                "ALT": (38, 148, 172, 96, 52, 33),
                "AST": (31, 94, 108, 55, 34, 26),
                "GGT": (28, 51, 66, 58, 41, 32),
            },
        ),
        Event(205, "Alanine aminotransferase increased", 171, 504, 2, "PROBABLE"),
        # A long QTcF around the peak concentration.
        Course(208, (-0.5, 1, 2, 3, 4, 8, 24), {"QTCFAG": (421, 438, 466, 486, 478, 452, 429)}),
        Event(208, "Electrocardiogram QT prolonged", 3.25, 21, 2),
        Event(151, "Headache", 6, 5, treatments=("Paracetamol",)),
    ),
    history=(
        Transfer(-80),
        Proposal("1", Choice.RELEASE),
        Transfer(-46),
        PkRelease(("1",)),
        Discussion(
            (
                ("member", "The 8-hour ECG was taken without rest. Can we rely on it?"),
                ("investigator", "Yes. The readings before and after it agree with it."),
            ),
            who=104,
            resolved=True,
        ),
        Review(),
        Sitting(
            "Review of Cohort 1",
            "1",
            "Escalate to DL2 (4 mg/kg).",
            dissent="I would rather see the week 6 liver tests first.",
            said="The committee will look at liver tests first in each further cohort.",
        ),
        Proposal("1", Choice.ESCALATE, "DL2"),
        Transfer(
            -33,
            slips=(
                Slip("vs", 202, {"VSSTRESN": 17.4}, test="HEIGHT"),
                Slip("dv", 104, {"DVTERM": "ECG not recorded", "DVDECOD": "MISSED ASSESSMENT"}),
            ),
        ),
        Review(),
        Proposal("2", Choice.RELEASE),
        Transfer(0, clock=18),
        PkRelease(("2",)),
        Review(("monitor",), "2"),
        Discussion(
            (
                ("member", "ALT peaked at 4.3 × ULN. Was there alcohol, paracetamol or hard exercise?"),
                (
                    "investigator",
                    "None reported. I have asked for viral serology, and will add the result here.",
                ),
            ),
            who=205,
        ),
        Discussion(
            (("monitor", "One more QTcF like that of 208 stops the cohort. Add an ECG at 6 hours?"),), "2"
        ),
        Sitting("Review of Cohort 2", "2"),
    ),
)
