"""What must hold after any history of cuts, verdicts, acknowledgements, decisions and amendments.

What is barred, eliminated or unheeded is worked out here from the rows, without the gate.
"""

import os
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from analytics.gate.authorised import allows_dosing, objections
from analytics.gate.decisions import options
from analytics.gate.record import Choice, CommitteeRecord
from analytics.gate.review import review_cohort
from analytics.gate.signed import amount_of, in_effect
from analytics.refusal import Refusal
from tests.analytics.gate.scenarios import NOTHING, event, heeded, judge, people, sign, stopping, trial

DOSES = {"1": 10, "2": 20, "3": 40}
HALTS = (Choice.PAUSE, Choice.STOP, Choice.HOLD, Choice.COMPLETE)


@dataclass
class History:
    """One event at most for each participant. `heeded` and `rejected` keep the events as the committee saw them."""

    method: str
    cohorts: int = 1
    inserted: bool = False
    events: dict[str, dict] = field(default_factory=dict)
    heeded: list[dict] = field(default_factory=list)
    rejected: dict[str, dict] = field(default_factory=dict)
    record: CommitteeRecord = NOTHING

    def cut(self):
        doses = sorted([*DOSES.values(), *[30] * self.inserted])
        study = {
            "design": {"method": self.method},
            "dose_levels": [{"id": f"{dose}mg", "dose": dose, "unit": "mg"} for dose in doses],
            "cohorts": [{"id": id_, "dose_level": f"{dose}mg", "size": 3} for id_, dose in DOSES.items()],
            **stopping("cohort", "stop", when={"source": "ae", "min_grade": 4, "related": True}),
        }
        return trial((3,) * self.cohorts, ae=list(self.events.values()), study=study)

    def forbids(self, amount):
        rows = self.events.items()
        barred = [who[0] for who, row in rows if (row["AETOXGR"], row["AEREL"]) == ("4", "RELATED")]
        dlts = Counter(who[0] for who, row in rows if row["AEDLT"] == "Y" and not self.is_rejected(who))
        eliminated = [cohort for cohort, count in dlts.items() if count >= 2 and self.method == "3+3"]
        untried = [dose for cohort, dose in DOSES.items() if int(cohort) > self.cohorts]
        untried += [30] * (self.inserted and self.cohorts < 3)
        closed = any(amount >= DOSES[cohort] for cohort in barred + eliminated)
        return closed or any(amount > dose for dose in untried)

    def is_rejected(self, who):
        return self.rejected.get(who) == self.events[who]

    def has_an_unheeded_serious_event(self):
        return any(
            row["AESER"] == "Y" and not any(is_no_graver(row, seen) for seen in self.heeded)
            for row in self.events.values()
        )


def is_no_graver(row, seen):
    return (
        (row["USUBJID"], seen["AESER"]) == (seen["USUBJID"], "Y")
        and row["AETOXGR"] <= seen["AETOXGR"]
        and row["AEREL"] in ("NOT RELATED", seen["AEREL"])
    )


def correct(history, data, draw):
    """A cut that adds, regrades, redates or removes an event."""
    who = draw(st.sampled_from([*history.events, *people(*(3,) * history.cohorts)]))
    history.events.pop(who, None)
    if grade := draw(st.sampled_from((3, 4, 2, 0))):
        answers = {"AEREL": ("RELATED", "NOT RELATED"), "AESER": "YN", "AEDLT": "YN"}
        columns = {name: draw(st.sampled_from(values)) for name, values in answers.items()}
        history.events[who] = event(who, grade, draw(st.integers(2, 3)), **columns)


def dose_the_next(history, data, draw):
    history.cohorts = min(history.cohorts + 1, len(DOSES))


def amend(history, data, draw):
    history.inserted = True


def heed(history, data, draw):
    history.record = heeded(data, history.record)
    history.heeded += history.events.values()


def reject(history, data, draw):
    for case in review_cohort(data, history.record, draw(st.sampled_from([*DOSES]))).dlt.cases:
        history.record = judge(history.record, case, confirmed=False)
        history.rejected[case.participant] = history.events.get(case.participant)


def decide(history, data, draw):
    cohort = str(history.cohorts - draw(st.integers(0, history.cohorts - 1)))
    offered = options(data, history.record, cohort)
    option = draw(st.sampled_from([option for option in offered.escalation if not option.refusal]))
    filled_in = {
        "dose": draw(st.sampled_from((15, 5, 25, 35))) if option.between else None,
        "answers": tuple((item.key, "Known.") for item in offered.open_items),
    }
    with suppress(Refusal):
        choice = cohort, option.choice, option.dose_level
        history.record = sign(data, history.record, *choice, reason="Discussed.", **filled_in)
        proposal = history.record.decisions[-1].proposal
        assert proposal.choice in HALTS or not history.forbids(amount_of(data.study, proposal))


STEPS = st.sampled_from((decide, correct, heed, correct, decide, dose_the_next, reject, amend))


@settings(max_examples=int(os.environ.get("GATE_EXAMPLES", 6)), phases=[Phase.generate], derandomize=True)
@given(st.sampled_from(("3+3", "committee", "none")), st.lists(STEPS, min_size=12, max_size=12), st.data())
def test_no_history_allows_a_forbidden_dose_or_passes_over_a_serious_event(method, steps, more):
    history = History(method)
    data = history.cut()
    for step in steps:
        step(history, data, more.draw)
        data = history.cut() if step in (correct, dose_the_next, amend) else data
        for decision in filter(allows_dosing, in_effect(history.record)):
            if history.forbids(amount_of(data.study, decision.proposal)):
                assert objections(data, heeded(data, history.record), decision)
        advised = review_cohort(data, history.record, str(history.cohorts)).recommendation
        assert not advised.dose_level or not history.forbids(data.study.level(advised.dose_level).dose)
        if history.has_an_unheeded_serious_event():
            assert advised.action not in ("escalate", "stay", "complete")
