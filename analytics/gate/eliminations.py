"""Eliminations that a signed decision rested on.

Three DLTs in the first three of six participants eliminate a level. The counts no longer say so once the other
three are evaluable, so the decision keeps the elimination in its basis, with the participants behind it.
"""

import json

from analytics.designs.design import CONDUCT
from analytics.gate.cases import fingerprint_of
from analytics.gate.cohorts import level_of
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import Standing
from analytics.gate.windows import windows
from analytics.study_data import StudyData


def elimination_mark(data: StudyData, record: CommitteeRecord, level_id: str) -> tuple[str, str]:
    """The entry for a decision's basis. Its participants say which level it is, whatever that is later called."""
    return _name(data), json.dumps(sorted(_with_dlt(data, record, level_id)))


def stays_eliminated(data: StudyData, record: CommitteeRecord, level_id: str) -> bool:
    """True until one of the DLTs behind it goes, or an approved study file changes how the design judges a dose."""
    name = _name(data)
    return any(
        set(json.loads(behind)) <= _with_dlt(data, record, level_id)
        for decision in record.decisions
        if (behind := dict(decision.basis).get(name))
    )


def _name(data: StudyData) -> str:
    design = data.study.design.model_dump(mode="json", exclude_defaults=True, exclude=set(CONDUCT))
    return f"eliminated|{fingerprint_of([json.dumps(design, sort_keys=True)])}"


def _with_dlt(data: StudyData, record: CommitteeRecord, level_id: str) -> set[str]:
    return {
        window.participant
        for window in windows(data, record)
        if window.standing is Standing.DLT and level_of(data.study, window.cohort).id == level_id
    }
