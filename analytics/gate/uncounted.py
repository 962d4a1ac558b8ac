"""Records that no rule reads: they are dated in the future, or their participant does not count as dosed."""

from collections.abc import Iterator

import pandas as pd

from analytics.derive.adverse_events import reported_events
from analytics.derive.answers import is_yes
from analytics.derive.participants import dosed, participants
from analytics.findings import MISDATED, Finding, Severity
from analytics.gate.cases import fingerprint_of
from analytics.rules.records import identity
from analytics.study_data import StudyData, derived

_SEVERE = 3


@derived
def uncounted(data: StudyData) -> tuple[Finding, ...]:
    counted, known = dosed(data).USUBJID.tolist(), participants(data).USUBJID
    dm, ae = data.records("dm", "RFXSTDTC", "AEDLT"), reported_events(data)
    dm, ae = dm.take(~dm.USUBJID.among(counted)).frame(), ae.take(~ae.USUBJID.among(counted))
    ae = ae.frame(("KEY", "USUBJID", "AETRTEM", "DLTFL", "RELATED", "STRENGTH", "RULESER", "RULEGR"))
    treated, unknown = [dm[(dm.RFXSTDTC != "") | is_yes(dm.AEDLT)]], ae
    if len(ae):
        on_treatment = ae.DLTFL | is_yes(ae.AETRTEM) | ae.RELATED & ae.STRENGTH.notna()
        is_grave = ae.DLTFL | ae.RULESER | ~(ae.RULEGR < _SEVERE)
        treated.append(ae[ae.USUBJID.isin(known) & on_treatment & is_grave])
        unknown = ae[~ae.USUBJID.isin(known) & is_grave]
    return (
        *_findings(
            pd.concat(treated),
            "has no dosing record",
            "A date of first dose, a DLT flag or a grave event on treatment says that they were dosed.",
        ),
        *_findings(
            unknown, "is not in the demographics", "They have a DLT, or a serious, severe or ungraded event."
        ),
        *(
            Finding(
                f"{found.key}|{fingerprint_of([found.reason])}", found.severity, found.title, found.reason
            )
            for found in data.checks
            if found.key.startswith(f"data|{MISDATED}|")
        ),
    )


def _findings(records: pd.DataFrame, fault: str, evidence: str) -> Iterator[Finding]:
    for who, own in records.groupby("USUBJID"):
        facts = own.filter(("KEY", "RULEGR", "RULESER", "DLTFL")).itertuples(index=False)
        known = fingerprint_of(f"{identity(key)}|{'|'.join(map(str, gravity))}" for key, *gravity in facts)
        yield Finding(
            f"uncounted|{who}|{known}",
            Severity.ALERT,
            f"{who} {fault}",
            f"{evidence} No rule reads their records until the data are corrected.",
        )
