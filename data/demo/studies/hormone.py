"""A blinded single ascending dose under the skin. Calcium rises with dose, and a sentinel pair is ready."""

from analytics.gate.record import Choice, Proposal
from data.demo.history import PkRelease, Review, Transfer
from data.demo.script import (
    DAY,
    Course,
    Demo,
    Drug,
    Enrolment,
    Event,
    Kinetics,
    Point,
    Record,
    Response,
    Risk,
)
from data.demo.studies.volunteers import EVERYDAY_RISKS, VOLUNTEERS

_LABS = "blood minerals hormones"
_SITE = "site-size pain pain-line"

DEMO = Demo(
    study_file="hormone.toml",
    population=VOLUNTEERS,
    drug=Drug(
        "SIM-303",
        "SUBCUTANEOUS",
        Kinetics(peak=70, phases=((85, 1),), absorption=5, unit="pg/mL", lloq=200, specimen="PLASMA"),
        antibodies=0.2,
    ),
    enrolment=(
        Enrolment("S1", 101, (-63, -63, -59, -59), placebo=(101,)),
        Enrolment("S2", 201, (-35, -35, -31, -31), placebo=(202,)),
        Enrolment("S3", 301, (-2, -2), placebo=(302,)),
    ),
    schedule=(
        Point(-15 * DAY, "height weight vitals ecg blood minerals urine exam", "Screening"),
        Point(-DAY, f"weight vitals ecg {_LABS} urine"),
        Point(-2, f"{_LABS} ada"),
        Point(-1.5, "vitals"),
        Point(-0.5, "pk"),
        Point(0.25, "pk urine-4h"),
        Point(0.5, f"pk vitals {_SITE}"),
        Point(1, "pk vitals"),
        Point(2, "pk vitals"),
        Point(4, f"pk vitals {_SITE} urine-4h"),
        Point(8, f"pk vitals {_LABS} urine-4h"),
        Point(12, "pk vitals"),
        Point(18, "pk"),
        Point(24, f"pk vitals ecg {_LABS} {_SITE} urine-12h"),
        Point(36, "pk vitals urine-12h"),
        Point(48, f"pk vitals ecg {_LABS} {_SITE} urine-12h"),
        Point(72, f"pk vitals ecg {_LABS} {_SITE} urine"),
        Point(5 * DAY, f"pk vitals {_LABS}"),
        Point(7 * DAY, f"pk vitals {_LABS} {_SITE} urine", slack=1),
        Point(14 * DAY, f"pk vitals {_LABS} ada", slack=1),
        Point(21 * DAY, f"pk vitals {_LABS}", slack=3),
        Point(28 * DAY, f"pk weight vitals {_LABS} urine exam ada", slack=2),
    ),
    responses=(
        Response(
            (0, 8, 24, 48, 120, 14 * DAY),
            {
                "CA": (1, 1.03, 1.07, 1.08, 1.05, 1),
                "PHOS": (1, 0.92, 0.85, 0.85, 0.92, 1),
                "PTHI": (1, 0.6, 0.35, 0.3, 0.5, 1),
                "VITD125": (1, 1.2, 1.6, 1.7, 1.3, 1),
                "VOLUME.LONG": (1, 1.1, 1.25, 1.25, 1.1, 1),
            },
            dose_power=0.7,
        ),
        Response((0, 0.5, 4, 24), {"VAS.PAIN": (1, 30, 8, 1), "SEV.TENDERNESS": (1, 4, 3, 1)}, dose_power=0),
        Response(
            (0, 0.5, 4, 24, 72),
            {"LDIAM.ERYTHEMA": (1, 60, 90, 30, 1), "LDIAM.SWELLING": (1, 50, 30, 3, 1)},
            dose_power=0.2,
        ),
    ),
    revealing=("PTHI", "VITD125"),
    risks=(*EVERYDAY_RISKS, Risk("Injection site pain", 0.25, (0.1, 1), 4, "RELATED")),
    story=(
        Course(203, (4, 24, 48), {"LDIAM.ERYTHEMA": (34, 41, 18)}),
        Event(203, "Injection site erythema", 3, 60, relation="RELATED"),
        Event(204, "Palpitations", 5, 0.5),
        Record(
            "dv",
            103,
            18,
            {"DVTERM": "Left the unit without leave", "DVDECOD": "PROCEDURE", "DVCAT": "MINOR"},
        ),
        Event(301, "Nausea", 20, 7),
    ),
    history=(
        Transfer(-61),
        Proposal("S1", Choice.RELEASE),
        Transfer(-42),
        Proposal("S1", Choice.ESCALATE, "DL2"),
        Transfer(-33),
        Proposal("S2", Choice.RELEASE),
        Transfer(-9),
        PkRelease(("S1", "S2")),
        Review(),
        Proposal("S2", Choice.ESCALATE, "DL3"),
        Transfer(0),
    ),
)
