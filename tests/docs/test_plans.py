import re

from reports.catalogue import catalogue
from tests.support.project import ROOT

PAGE = (ROOT / "docs" / "plans.md").read_text(encoding="utf-8")
ROWS = [
    [cell.strip() for cell in line.split("|")[1:-1]] for line in PAGE.splitlines() if line.startswith("| ")
][1:]


def test_every_output_that_the_table_names_exists():
    named = {name for row in ROWS for cell in row for name in re.findall(r"`([^`]+)`", cell)}
    assert named
    assert named - catalogue().keys() == set()


def test_each_section_of_all_five_plans_is_served_or_said_not_to_be():
    assert len([plan for plan, *_ in ROWS if plan.startswith("**")]) == 5
    assert [section for _, section, served, lacking in ROWS if not (served or lacking)] == []
