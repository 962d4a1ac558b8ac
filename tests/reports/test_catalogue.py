from typing import get_args

import pytest

from analytics.study.population import Planned
from reports.catalogue import catalogue, outputs_in
from reports.results import NotAssessed
from reports.selection import result_of
from tests.reports.results import scope_of
from tests.support.builders import make_data, make_study


def scope_with(**settings):
    data = make_data(make_study(**settings), dm="USUBJID|COHORT\nA|1", ex="USUBJID|EXSTDTC\nA|2026-03-10")
    return scope_of(data, cohort="1")


@pytest.mark.parametrize("name", get_args(Planned))
def test_what_a_study_plans_but_lacks_says_so(name):
    [entry] = [entry for entry in catalogue().values() if entry.planned_as == name]
    assert entry not in outputs_in(entry.section, scope_with())

    planning = scope_with(planned=[name])
    assert entry in outputs_in(entry.section, planning)
    reason = f"The study plans to collect {name}, but this cut has no such records."
    assert result_of(entry, planning) == NotAssessed(reason)
