"""Designs, trials and reference cases for the tests of dose finding."""

import csv
import json

from analytics.designs.registry import DESIGNS, design_from
from analytics.designs.trial import CohortResult, Trial, numbered_levels, parse_history
from analytics.study.design import DesignSettings
from tests.support.reference import reference_path

# Table 5 of the TCR001 plan, and the design of its section 5.1.
TABLE_5 = {
    "escalate_if_le": [0, 0, 0, 1, 1, 1, 1, 2, 2],
    "deescalate_if_ge": [1, 1, 2, 2, 2, 3, 3, 3, 4],
    "eliminate_if_ge": ["NA", "NA", 3, 3, 4, 4, 5, 5, 5],
}
TCR001 = {
    "table": TABLE_5,
    "titration": True,
    "max_participants": 12,
    "early_stop_at": 9,
    "early_stop_when": "stay",
}
WITH_RATES = [method for method, kind in DESIGNS.items() if kind.uses_rates]


def design(method, target=0.3, **parameters):
    return design_from(DesignSettings(method=method, target=target, **parameters))


def history(text, doses=4, start=1):
    return parse_history(text, numbered_levels(doses, start))


def counts(evaluable, dlts, current=None, doses=None, pending=None, levels=None):
    """One cohort per level that has anybody. `pending` has each level's shares of the window."""
    rows = enumerate(zip(evaluable, dlts, pending or [()] * len(dlts), strict=True), 1)
    cohorts = tuple(CohortResult(dose, n, y, tuple(shares)) for dose, (n, y, shares) in rows if n or shares)
    return Trial(levels or numbered_levels(doses or len(dlts)), cohorts, current or 1)


def reference(name):
    return json.loads(reference_path("dose-finding", name).read_text())


def reference_rows(name):
    return list(csv.DictReader(reference_path("dose-finding", name).read_text().splitlines()))
