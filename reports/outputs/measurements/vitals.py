"""The Vital signs section, and measured injection-site reactions."""

from functools import partial

from analytics.derive.measured import INJECTION_SITES, VITALS
from reports.catalogue import Result, Section, output
from reports.outputs.measurements import plots
from reports.outputs.measurements.choices import any_test, graded_tests, per_test_output
from reports.outputs.measurements.grade_tables import grade_shifts, grades_by_visit, new_grades
from reports.outputs.measurements.listings import all_results, selected_results
from reports.outputs.measurements.participant_lines import participant_lines
from reports.outputs.measurements.statistics import statistics_by_visit
from reports.scope import Scope

_output = partial(output, section=Section.VITALS, needs=("vs",))
_detail = partial(_output, detail=True)
_per_test = partial(per_test_output, VITALS, Section.VITALS)


@_output("vital-grades", "Vital-sign grades that worsened", order=10)
def vital_grades(scope: Scope) -> Result:
    return new_grades(scope, VITALS)


@_detail("vital-graded", "Readings with a grade, or that could not be graded", order=80)
def graded_readings(scope: Scope) -> Result:
    return selected_results(
        scope,
        VITALS,
        lambda results: results.GRADABLE & (results.ATOXGR != 0),
        "Every graded reading is grade 0.",
    )


_site_output = partial(
    output,
    section=Section.OTHER,
    applies=lambda scope: scope.data.has("fa") and len(INJECTION_SITES.results(scope.data)) > 0,
)


@_site_output("injection-site-measured-grades", "Injection-site grades from measurements", order=45)
def injection_site_grades(scope: Scope) -> Result:
    return new_grades(scope, INJECTION_SITES)


@_site_output("injection-site-measurements", "Graded injection-site measurements", order=46, detail=True)
def injection_site_measurements(scope: Scope) -> Result:
    return selected_results(scope, INJECTION_SITES, lambda results: results.DONE, "Nothing was measured.")


_per_test("vital-lines", "Each participant over time", 20, participant_lines)
_per_test("vital-mean-change", "Mean change from baseline", 30, plots.mean_changes)
_per_test("vital-by-visit", "Values and changes by time point", 40, statistics_by_visit, detail=True)
_per_test(
    "vital-grade-shifts", "Shift from baseline to worst grade", 50, grade_shifts, graded_tests, detail=True
)
_per_test(
    "vital-grades-by-visit",
    "Grades by time point",
    60,
    grades_by_visit,
    partial(graded_tests, by_position=True),
    detail=True,
)
_per_test("vital-boxes", "Box plots by time point", 70, plots.box_plots, detail=True)
_per_test("vital-listing", "All readings of a vital sign", 90, all_results, any_test, detail=True)
