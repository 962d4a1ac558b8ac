"""The changes that CONTRIBUTING.md shows, each made as it says."""

import tomllib

import pytest

from analytics.designs.registry import DESIGNS
from analytics.designs.trial import Action
from analytics.grading.scale import Scale
from reports import catalogue
from reports.selection import cohort_scope
from tests.docs.test_manual import blocks
from tests.support.designs import design, history
from tests.support.project import ROOT
from tests.support.small_study import small_study

GUIDE = ROOT / "CONTRIBUTING.md"


def example(containing):
    names = {"__name__": "components.pages.example"}
    exec(next(block for block in blocks(GUIDE, "python") if containing in block), names)
    return names


def test_a_new_output(tmp_path, monkeypatch):
    catalogue.catalogue()
    monkeypatch.setattr(catalogue, "_outputs", {})
    example("@output")
    study = small_study(tmp_path, events=["S-2,Rash,Rash,2026-03-04,,1,POSSIBLE,N"])
    table = catalogue._outputs["ongoing-events"].result(cohort_scope(study.reading(), "1"))
    assert table.rows[0].cells[1].participants == ("S-2",)


@pytest.mark.parametrize(
    ("text", "action"),
    [
        ("1NNN", Action.ESCALATE),
        ("1NNN 2NNT", Action.STAY),
        ("1NNN 2NTT", Action.DEESCALATE),
        pytest.param("1NNN 2NNNTT", Action.STAY, id="2 in 5 is above the interval, but 1 in 5 below it"),
    ],
)
def test_a_new_design(monkeypatch, text, action):
    monkeypatch.setitem(DESIGNS, "i3+3", example("IntervalDesign")["IntervalThreePlusThree"])
    assert design("i3+3").advise(history(text)).action is action


def test_a_new_scale():
    scale = Scale.model_validate(tomllib.loads(blocks(GUIDE, "toml")[0]))
    assert {test for test, _ in scale.by_test} >= {"OXYSAT", "TEMP"}
