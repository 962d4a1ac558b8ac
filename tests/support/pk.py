"""Studies with drug concentrations, written as hours and results."""

from datetime import datetime, timedelta

from tests.support.builders import make_data, make_study

DOSED_AT = datetime(2026, 1, 5, 8)


def at(hours):
    return (DOSED_AT + timedelta(seconds=round(hours * 3600))).isoformat()


def samples(who, points, unit="ng/mL"):
    """`points` pairs hours with results: a number, text such as "<1", or "" for none."""
    pairs = points.items() if isinstance(points, dict) else points
    return [
        {"USUBJID": who, "PCTESTCD": "DRUG", "PCTEST": "Drug", "PCDTC": at(hours), "PCSTRESC": str(result)}
        | {"PCELTM": f"{'-' * (hours < 0)}PT{abs(hours):g}H", "PCSTRESU": unit}
        for hours, result in pairs
    ]


def dose(who, amount=10, unit="mg", route="ORAL", hour=0, duration=0):
    timing = {"EXSTDTC": at(hour), "EXENDTC": at(hour + duration), "EXDOSFRQ": "ONCE"}
    name = "DRUG" if amount else "PLACEBO"
    return {"USUBJID": who, "EXTRT": name, "EXDOSE": amount, "EXDOSU": unit, "EXROUTE": route} | timing


def pk_data(pc, ex, settings=None, **domains):
    """Everyone is in cohort 1 of an open-label study."""
    dm = [{"USUBJID": who, "COHORT": "1"} for who in dict.fromkeys(row["USUBJID"] for row in ex)]
    return make_data(make_study(pk=settings or {}), dm=dm, ex=ex, pc=pc, **domains)
