import pytest
from hypothesis import given
from hypothesis import strategies as st

from components.outputs.figures import figure
from components.outputs.glances import Item, glance, items_of
from components.outputs.results import result_view
from components.tokens import pack, unpack
from components.visit import Visit
from reports.charts import Axis, Bars, Panel, Points, Reference, Spans
from reports.results import Cell, Column, Row, Table, Tone
from tests.support.client import as_sent, nodes, text_of


def first_cells(table, **place):
    visit = Visit(None, None, "/", {}, {f"table.{name}": value for name, value in place.items()})
    [body] = nodes(as_sent(result_view(visit, table)), "Tbody") or [[]]
    return [text_of(nodes(row, "Td")[0]) for row in nodes(body, "Tr")]


def by_class(heading_cells):
    """Two classes of thirty terms each: A1 to A30 and B1 to B30."""
    rows = []
    for name, letter in (("Cardiac", "A"), ("Skin", "B")):
        rows.append(Row((Cell(name), *heading_cells), heading=True))
        rows += [Row((Cell(f"{letter}{n}"), Cell("1/3")), indent=1) for n in range(1, 31)]
    return Table((Column("Term"), Column("Count")), tuple(rows), "")


def test_a_long_table_folds_under_headings_that_sum_it_up():
    table = by_class([Cell("2/3")])
    assert first_cells(table) == ["Cardiac", "Skin"]
    assert first_cells(table, open="31") == ["Cardiac", "Skin", *(f"B{n}" for n in range(1, 31))]


def test_a_fold_hides_no_row_of_grade_3():
    table = by_class([Cell("2/3")])
    grades = tuple(Row((Cell(f"Grade {grade}", grade=grade), Cell("1/3")), indent=1) for grade in (3, 2))
    assert first_cells(Table(table.columns, table.rows + grades, "")) == ["Cardiac", "Skin", "Grade 3"]


def test_a_bare_heading_hides_nothing_and_is_repeated_on_the_next_page():
    table = by_class([])
    assert first_cells(table)[-1] == "B8"
    assert first_cells(table, page="2") == ["Skin", *(f"B{n}" for n in range(9, 31))]
    assert first_cells(table, page="99") == first_cells(table, page="2")


def test_a_filter_finds_folded_rows_with_their_headings():
    table = by_class([Cell("2/3")])
    assert first_cells(table, find="b30") == ["Skin", "B30"]
    assert first_cells(table, find="cardiac 29") == ["Cardiac", "A29"]
    assert first_cells(table, find="absent") == []


@pytest.mark.parametrize(
    "ascending",
    [
        pytest.param([Cell("–"), Cell("-3", -3), Cell("0.25", 0.25), Cell("0.5", 0.5)], id="numbers"),
        pytest.param(
            [Cell("30 Dec 2025"), Cell("Feb 2026"), Cell("9 Feb 2026"), Cell("1 Apr 2026")], id="dates"
        ),
        pytest.param([Cell("Day -14"), Cell("Day -1"), Cell("Day 2"), Cell("Day 10")], id="days"),
        pytest.param([Cell("S-2"), Cell("S-10"), Cell("S-11")], id="ids"),
    ],
)
def test_a_listing_sorts_as_a_reader_expects(ascending):
    shuffled = [*ascending[1::2], *ascending[::2]]
    table = Table((Column("Value"),), tuple(Row((cell,)) for cell in shuffled), "", listing=True)
    texts = [cell.text for cell in ascending]
    assert first_cells(table, sort="0") == texts
    assert first_cells(table, sort="-0") == texts[::-1]


def test_a_glance_puts_the_gravest_first_and_counts_what_it_leaves_out():
    states = [Cell("Not met", tone=Tone.CLEAR)] * 3 + [Cell("Met", tone=Tone.ALERT)] * 11
    table = Table((Column("Status"),), tuple(Row((state,)) for state in states), "")
    items = items_of(table, lambda row: Item(row["Status"].text, row["Status"].tone, "Rule", "", Cell("")))
    assert text_of(as_sent(glance(None, items, "", "/"))) == "Rule Met " * 9 + "5 more (met: 2, not met: 3)"


def test_markup_in_a_chart_stays_text():
    tag = "<b>x</b>"
    marks = (Points((0,), (0,), texts=(tag,), notes=(tag,)),)
    panel = Panel(Axis(tag), Axis(categories=(tag,)), marks, (Reference(0, text=tag),), title=tag)
    drawn = str(figure([panel]))
    assert "<b>" not in drawn
    assert drawn.count("&lt;b&gt;x&lt;/b&gt;") == 6


def test_marks_are_drawn_where_they_were_described():
    marks = (Bars((0, 1), (5, 6)), Bars((0, 1), (7, 8)), Spans((1,), (2,), (9,)))
    first, second, span = figure([Panel(Axis(), Axis(), marks)])["data"]
    assert (first["x"], second["x"]) == ([-0.1875, 0.8125], [0.1875, 1.1875])
    assert (span["base"], span["x"]) == ((2,), [7])


def test_a_threshold_on_a_log_axis_has_its_label_beside_it():
    layout = figure([Panel(Axis(), Axis(log=True, limits=(1, 1000)), (), (Reference(100, text="Limit"),))])[
        "layout"
    ]
    assert (layout["yaxis"]["range"], layout["shapes"][0]["y0"], layout["annotations"][0]["y"]) == (
        [0, 3],
        100,
        2,
    )


@given(st.lists(st.text(min_size=1)))
def test_ids_survive_packing(ids):
    assert unpack(pack(ids)) == tuple(ids)
