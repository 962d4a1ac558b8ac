"""Three formulations in parallel groups, with no escalation. The new ones hurt less."""

from analytics.gate.record import Choice, Proposal
from data.demo.history import Acknowledgement, Transfer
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

_MINUTE = 1 / 60
_DAYS = tuple(-112 + 2 * (n // 2) for n in range(27))

DEMO = Demo(
    study_file="formulations.toml",
    population=VOLUNTEERS,
    drug=Drug(
        "SIM-505",
        "SUBCUTANEOUS",
        Kinetics(
            peak=0.095,
            phases=((12 * DAY, 1),),
            absorption=30,
            unit="ug/mL",
            lloq=0.0075,
            spread=0.22,
            by_level={"Test 2": 0.94},
        ),
        antibodies=0.25,
    ),
    enrolment=(Enrolment("R", 101, _DAYS), Enrolment("T1", 201, _DAYS), Enrolment("T2", 301, _DAYS)),
    schedule=(
        Point(-14 * DAY, "height weight vitals ecg blood urine", "Screening"),
        Point(-1, "vitals blood mood pk ada"),
        Point(_MINUTE, "pain"),
        Point(10 * _MINUTE, "pain"),
        Point(20 * _MINUTE, "pain"),
        Point(30 * _MINUTE, "pain site"),
        Point(1, "pain site"),
        Point(4, "vitals site"),
        Point(2 * DAY, "pk site"),
        *(Point(day * DAY, "pk") for day in (4, 7, 10)),
        Point(14 * DAY, "vitals blood pk ada", slack=1),
        Point(21 * DAY, "pk", slack=1),
        Point(28 * DAY, "mood pk ada", slack=2),
        *(Point(day * DAY, "pk", slack=2) for day in (42, 56, 70)),
        Point(84 * DAY, "vitals ecg blood urine mood pk ada", slack=2),
    ),
    responses=(
        Response(
            (0, _MINUTE, 10 * _MINUTE, 30 * _MINUTE, 1, 4),
            {"VAS.PAIN": (1, 65, 28, 11, 5, 1)},
            dose_power=0,
            by_level={"Test 1": 0.7, "Test 2": 0.8},
        ),
        Response(
            (0, 0.5, 4, 2 * DAY, 4 * DAY),
            {
                "SEV.ERYTHEMA": (1, 3.6, 3, 2, 1),
                "SEV.SWELLING": (1, 3, 2.5, 1, 1),
                "SEV.PRURITUS": (1, 2.5, 2, 1, 1),
            },
            dose_power=0,
        ),
    ),
    risks=(
        *EVERYDAY_RISKS,
        Risk("Injection site erythema", 0.15, (0.2, 1), 20, "RELATED"),
        Risk("Diarrhoea", 0.05, (2 * DAY, 40 * DAY), 2 * DAY, "UNLIKELY"),
    ),
    story=(
        Exit(108, 30 * DAY, "LOST TO FOLLOW-UP"),
        Exit(219, 45 * DAY, "WITHDRAWAL BY SUBJECT"),
        # ALT sets off hepatic monitoring. With CK this high, it comes from muscle.
        Course(
            212,
            (14 * DAY, 17 * DAY, 24 * DAY),
            {"ALT": (131, 98, 37), "AST": (176, 84, 29), "CK": (2850, 940, 190)},
        ),
        Event(212, "Myalgia", 13 * DAY, 5 * DAY, 2, "NOT RELATED", treatments=("Paracetamol",)),
        Record(
            "dv",
            212,
            12 * DAY,
            {"DVTERM": "Strenuous exercise before a visit", "DVDECOD": "RESTRICTIONS", "DVCAT": "MINOR"},
        ),
        # Low mood that the questionnaires pick up.
        Course(
            317, (28 * DAY,), {"CSS0101": (1,), **{f"HADSD{item}": (1 + (item > 2),) for item in range(1, 8)}}
        ),
        Event(317, "Depressed mood", 22 * DAY, 30 * DAY, 2, "UNLIKELY"),
        Event(
            121, "Ankle fracture", 50 * DAY, None, 3, "NOT RELATED", serious=True, treatments=("Paracetamol",)
        ),
    ),
    history=(
        Transfer(0),
        Acknowledgement(121, "A fall while skating, seven weeks after the dose."),
        Proposal("R", Choice.COMPLETE),
        Proposal("T2", Choice.COMPLETE),
    ),
)
