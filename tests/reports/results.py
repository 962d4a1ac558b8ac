"""An output's result for a scope with one column, and the texts in its cells."""

from analytics.derive.participants import dosed
from analytics.gate.record import CommitteeRecord
from reports.catalogue import catalogue
from reports.scope import Group, Scope
from reports.selection import result_of


def scope_of(data, participants=None, cohort=None, label="All"):
    """By default, everyone dosed in the study. The committee has said nothing yet."""
    who = tuple(dosed(data).USUBJID if participants is None else participants)
    return Scope(data, CommitteeRecord(), cohort, who, (Group(label, who),))


def result(output_id, scope, choice=None):
    return result_of(catalogue()[output_id], scope, choice)


def texts(table):
    return [[cell.text for cell in row.cells] for row in table.rows]
