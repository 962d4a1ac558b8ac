import io
import re
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from reports import palette
from reports.charts import Axis, Bars, Chart, Line, Panel, Points, Reference, Spans
from reports.paper.figures.layout import figures_of
from reports.paper.figures.scales import Scale, x_range, y_range
from reports.paper.page import LANDSCAPE, PORTRAIT
from reports.results import Tone
from tests.reports.paper.samples import PANELS


def figure_of(panel):
    (figure,) = figures_of(Chart((panel,), ""), PORTRAIT)
    return figure


def painted(panel, colour):
    """Where the drawn panel has this colour."""
    pixels = imread(io.BytesIO(figure_of(panel).png()))
    return (np.abs(pixels - [*to_rgb(colour), 1]) < 0.02).all(axis=2)


def texts(figure):
    return re.findall(r">([^<>]+)</text>", figure.svg().decode())


@pytest.mark.parametrize("panel", PANELS, ids=lambda panel: panel.title)
def test_every_kind_of_mark_is_painted_in_its_colour(panel):
    colour = palette.GRADES[4].line
    assert not painted(replace(panel, marks=()), colour).any()
    marks = tuple(replace(mark, grade=4, label="") for mark in panel.marks)
    assert painted(replace(panel, marks=marks), colour).sum() > 100


def test_bars_are_as_long_as_their_values_and_the_first_category_is_on_top():
    panel = Panel(Axis(), Axis(categories=("A", "B")), (Bars((0, 1), (25, 75), horizontal=True),))
    lengths = painted(panel, palette.ACCENT).sum(axis=1)
    lengths = lengths[lengths > 50]
    assert lengths[-3] / lengths[2] == pytest.approx(3, abs=0.05)


def test_a_logarithmic_axis_spaces_decades_evenly_and_labels_them_plainly():
    span = x_range([Panel(Axis(log=True, limits=(0.1, 100)), Axis(), ())])
    assert Scale(span, 0, 300)([0.1, 1, 10, 100]) == pytest.approx([0, 100, 200, 300])
    assert [text for _, text in span.ticks(4)] == ["0.1", "1", "10", "100"]


def test_a_range_takes_in_its_reference_lines():
    span = y_range(Panel(Axis(), Axis(), (Line((1, 2), (400, 420)),), (Reference(500),)))
    assert (span.low, span.high) == pytest.approx((395, 505))


def test_more_lanes_than_a_page_holds_continue_in_further_figures():
    lanes = tuple(f"P-{number:03}" for number in range(120))
    spans = Spans(tuple(range(120)), (1,) * 120, (28,) * 120, label="DLT window")
    figures = figures_of(Chart((Panel(Axis("Day"), Axis(categories=lanes), (spans,)),), ""), LANDSCAPE)
    written = [texts(figure) for figure in figures]
    assert all(figure.height < LANDSCAPE.height for figure in figures)
    assert tuple(text for own in written for text in own if text in lanes) == lanes
    assert all({"Day", "DLT window"} <= set(own) for own in written)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [(), (nan,), (0,), (5, 5), (-1, inf), (1e-9, 1e12)], ids=str)
def test_degenerate_values_still_give_a_labelled_panel(values, log):
    marks = (
        Points(values, values),
        Line(values, values),
        Bars(values, values),
        Spans(values, values, values),
    )
    panel = Panel(Axis("Day", log=log), Axis("ALT (U/L)", log=log), marks, (Reference(0, 40),))
    assert {"Day", "ALT (U/L)"} <= set(texts(figure_of(panel)))


@pytest.mark.parametrize(
    "looks",
    [
        pytest.param([{"series": series} for series in range(len(palette.SERIES))], id="groups"),
        pytest.param([{"tone": tone} for tone in Tone if tone is not Tone.PLAIN], id="states"),
    ],
)
def test_spans_in_one_legend_differ_in_pattern_for_grey_print(looks):
    marks = tuple(Spans((n,), (0,), (9,), label=str(n), **look) for n, look in enumerate(looks))
    svg = figure_of(Panel(Axis(), Axis(), marks)).svg().decode()
    patterns = re.findall(r'<pattern .*?<path d="(.*?)"', svg, re.DOTALL)
    assert len(set(patterns)) == len(looks) - 1  # one is solid


def test_a_long_slanted_label_stays_inside_the_figure():
    visits = Axis(categories=tuple(f"Day 1, {hour} h post-dose" for hour in range(14)))
    chart = Chart((Panel(visits, Axis(), (Points((0,), (1,)),)),) * 2, "", columns=2)
    (figure,) = figures_of(chart, PORTRAIT)
    assert (imread(io.BytesIO(figure.png()))[:, 0] == 1).all()


def test_the_name_of_a_reference_hides_no_result():
    def result_beside(text):
        peak = Points((0.06,), (0.97,), grade=4)
        axis = Axis(limits=(0, 1))
        panel = Panel(axis, axis, (peak,), (Reference(0.02, text=text, vertical=True),))
        return painted(panel, palette.GRADES[4].line).sum()

    assert result_beside("First dose") == result_beside("") > 0
