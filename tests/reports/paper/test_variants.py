from dataclasses import replace

from reports.charts import Axis, Chart, Line, Panel
from reports.paper.figures.legend import one_legend_serves
from reports.paper.variants import joined
from reports.results import NotAssessed
from tests.reports.paper.samples import table_of

ALT = table_of(["Visit", "Mean"], [["Day 8", "41"]], footnotes=("Scheduled visits.", "In U/L."))


def panel_naming(participant):
    return Panel(Axis(), Axis(), (Line((1, 8), (20, 212), label=participant, series=0),))


def test_tables_with_the_same_columns_are_stacked_under_their_names():
    table = joined([("ALT", ALT), ("Sodium", replace(ALT, rows=(), footnotes=("Scheduled visits.",)))])
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["ALT"],
        ["Day 8", "41"],
        ["Sodium: Nothing occurred."],
    ]
    assert table.footnotes == ("Scheduled visits.", "ALT: In U/L.")


def test_a_variant_that_is_unlike_the_others_keeps_them_apart():
    assert joined([("ALT", ALT), ("AST", NotAssessed("No range."))]) is None
    assert joined([("ALT", ALT), ("AST", table_of(["Visit", "Median"], []))]) is None


def test_charts_become_panels_with_their_own_legends_if_a_colour_changes_its_meaning():
    chart = joined([("ALT", Chart((panel_naming("101"),), "")), ("AST", Chart((panel_naming("102"),), ""))])
    assert [panel.title for panel in chart.panels] == ["ALT", "AST"]
    assert not one_legend_serves(chart.panels)
    assert one_legend_serves([panel_naming("101"), panel_naming("101")])


def test_pairs_of_panels_stand_side_by_side_and_a_footnote_stands_once():
    def pair(*titles, footnotes=()):
        return Chart(
            tuple(Panel(Axis(), Axis(), (), title=title) for title in titles), "", footnotes=footnotes
        )

    noted = ("Named: the highest.",)
    chart = joined(
        [
            ("QT", pair("QT", "QT: around the dose", footnotes=noted)),
            ("PR", pair("", "Percent", footnotes=noted)),
            ("RR", pair("", "")),
        ]
    )
    assert [panel.title for panel in chart.panels][:4] == ["QT", "QT: around the dose", "PR", "PR: Percent"]
    assert (chart.columns, chart.footnotes) == (2, ("QT and PR: Named: the highest.",))
