"""Small trials for the gate's tests. Days count from a participant's first dose, which is day 0.

Cohort n is dosed from 08:00 on `START` + 40 × (n − 1) days, an hour apart. Its participants are n01, n02, …
"""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from analytics.gate.basis import basis_of
from analytics.gate.decisions import check_proposal
from analytics.gate.record import Acknowledgement, CommitteeRecord, Decision, Proposal, Stamp, Verdict
from analytics.gate.review import review_cohort
from analytics.rules.records import records_of
from tests.support.builders import make_data, make_study

START = datetime(2026, 1, 5, 8)
NOTHING = CommitteeRecord()
BY = Stamp("Investigator", "Principal investigator", datetime(2026, 1, 1, tzinfo=UTC))
SEVERE = {"source": "ae", "min_grade": 3, "related": True}
BOIN = {"method": "boin", "target": 0.3}
_NORMAL = {
    "ALT": (20, "U/L", 5, 40),
    "BILI": (10, "umol/L", 3, 20),
    "PLAT": (250, "10^9/L", 150, 400),
    "NEUT": (4, "10^9/L", 2, 7),
    "AST": (20, "U/L", 5, 40),
}


def dosed_at(who):
    return START + timedelta(days=40 * (int(who[0]) - 1), hours=int(who[1:]) - 1)


def on(who, day):
    """A whole number of days gives a date, and a float a time as well."""
    if day is None or isinstance(day, str):
        return day or ""
    moment = dosed_at(who) + timedelta(days=day)
    return moment.isoformat(timespec="minutes") if isinstance(day, float) else moment.date().isoformat()


def at_site(who, day):
    """A moment for a signature, at a site that keeps UTC."""
    return (dosed_at(who) + timedelta(days=day)).replace(tzinfo=UTC)


def event(who, grade=3, day=2, until=4, term="Rash", **columns):
    row = {"USUBJID": who, "AETERM": term, "AEDECOD": term, "AETOXGR": str(grade or ""), "AEREL": "RELATED"}
    return row | {"AESER": "N", "AESTDTC": on(who, day), "AEENDTC": on(who, until)} | columns


def dlt(who, **columns):
    return event(who, AEDLT="Y", **columns)


def lab(who, test, value=None, day=7, **columns):
    normal, unit, low, high = _NORMAL[test]
    row = {"USUBJID": who, "LBTESTCD": test, "LBSTRESN": normal if value is None else value, "LBSTRESU": unit}
    return row | {"LBSTNRLO": low, "LBSTNRHI": high, "LBDTC": on(who, day)} | columns


def pulse(who, day, value=70):
    return {
        "USUBJID": who,
        "VSTESTCD": "PULSE",
        "VSSTRESN": value,
        "VSSTRESU": "beats/min",
        "VSDTC": on(who, day),
    }


def qtcf(who, value, day):
    return {"USUBJID": who, "EGTESTCD": "QTCF", "EGSTRESN": value, "EGSTRESU": "ms", "EGDTC": on(who, day)}


def left(who, day, reason="WITHDRAWAL BY SUBJECT", detail=""):
    return {"USUBJID": who, "DSDECOD": reason, "DSTERM": detail or reason, "DSSTDTC": on(who, day)}


def people(*sizes):
    return [f"{cohort}{n:02}" for cohort, size in enumerate(sizes, 1) for n in range(1, size + 1)]


def trial(sizes=(3,), *, pending=(), doses=None, cutoff="2026-06-30T23:59:59", study=None, **domains):
    """Everyone has a pulse on day 28 unless `pending`. No events unless given; a domain of None is absent."""
    everyone = people(*sizes)
    tables = {
        "dm": [{"USUBJID": who, "COHORT": who[0]} for who in everyone],
        "ex": [
            {"USUBJID": who, "EXSTDTC": (doses or {}).get(who, on(who, 0.0)), "EXDOSFRQ": "ONCE"}
            for who in everyone
        ],
        "ae": "USUBJID | AETERM",
        "vs": [pulse(who, 28) for who in everyone if who not in pending] or None,
    }
    tables |= {name: rows for name, rows in domains.items() if rows != []}
    present = {name: rows for name, rows in tables.items() if rows is not None}
    return make_data(make_study(**(study or {})), cutoff, **present)


def under(data, **settings):
    """The same cut under other rules or another design. Deriving its tables again would take most of the time."""
    for source in data.domains.keys() & {"ae", "lb", "vs"}:
        records_of(data, source)
    other = replace(data, study=make_study(**settings))
    tables = ("analytics.derive", "analytics.safety", "analytics.rules.records")
    other.results.update(
        {key: table for key, table in data.results.items() if key[0].__module__.startswith(tables)}
    )
    return other


def stopping(scope="cohort", action="pause", participants=1, when=SEVERE, **more):
    rule = {"name": "Severe", "scope": scope, "action": action, "participants": participants, "when": when}
    return {"stopping_rules": [rule | more]}


def dlt_rule(when=SEVERE):
    return {"dlt": {"rules": [{"name": "Severe", "when": when}]}}


def answer(data, record=NOTHING, cohort="1"):
    """`escalate DL2`, `wait`"""
    advised = review_cohort(data, record, cohort).recommendation
    return f"{advised.action} {advised.dose_level or ''}".strip()


def open_items(data, record=NOTHING, cohort="1"):
    return [item.title for item in review_cohort(data, record, cohort).open_items]


def judge(record, case, confirmed):
    verdict = Verdict(case.key, case.content_fingerprint, confirmed, "Reviewed", BY)
    return replace(record, verdicts=(*record.verdicts, verdict))


def acknowledge(record, findings):
    given = tuple(Acknowledgement(finding.key, "Seen", BY) for finding in findings)
    return replace(record, acknowledgements=record.acknowledgements + given)


def heeded(data, record, cohort="1"):
    return acknowledge(record, review_cohort(data, record, cohort).to_acknowledge)


def sign(data, record, *choice, at=BY.at, **filled_in):
    proposal = Proposal(*choice, **filled_in)
    check_proposal(data, record, proposal)
    basis = basis_of(data, record, proposal.cohort)
    decision = Decision(len(record.decisions) + 1, proposal, data.cutoff, basis, (replace(BY, at=at),))
    return replace(record, decisions=(*record.decisions, decision))
