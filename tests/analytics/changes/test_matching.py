import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.changes.comparison import Fate, history
from analytics.changes.content import participant_hashes
from analytics.changes.matching import ValueChange, match, value_changes
from analytics.coded_tables import CodedTables
from tests.support.builders import with_keys


def labs(*rows, **columns):
    table = pd.DataFrame(rows, columns=["USUBJID", "LBTESTCD", "LBSTRESN"])
    table = table.astype({"USUBJID": "str", "LBTESTCD": "str", "LBSTRESN": "float64"})
    table = with_keys("lb", table.assign(LBSEQ=[float(n) for n in range(len(rows))], **columns))
    return CodedTables.of({"lb": table}).coded("lb")


ROWS = st.lists(
    st.tuples(st.sampled_from("AB"), st.sampled_from(["ALT", "AST"]), st.sampled_from([1, 2, 3, None])),
    max_size=8,
)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(ROWS, st.randoms())
def test_another_order_new_sequence_numbers_and_an_empty_column_change_nothing(rows, random):
    earlier, later = labs(*rows), labs(*random.sample(rows, len(rows)), LBSTAT="")
    later = later.select(later.schema.names[::-1])
    found = match(earlier, later)
    assert sorted(found.earlier) == list(range(len(rows)))
    assert not found.changed.any()
    assert participant_hashes("lb", earlier) == participant_hashes("lb", later)


def test_of_reordered_repeats_only_the_one_that_differs_has_changed():
    earlier = labs(("A", "ALT", 10), ("A", "ALT", 20), ("B", "ALT", 5))
    later = labs(("A", "ALT", 20), ("A", "ALT", None), ("A", "AST", 7))
    found = match(earlier, later)
    assert (list(found.earlier), list(found.changed)) == ([1, 0, -1], [False, True, False])
    assert value_changes(earlier.take([0]), later.take([1])) == [(ValueChange("LBSTRESN", "10", ""),)]


def events(*rows):
    table = pd.DataFrame(
        [("A", *row) for row in rows], columns=["USUBJID", "AETERM", "AESTDTC", "AETOXGR"], dtype="str"
    )
    return CodedTables.of({"ae": with_keys("ae", table)}).coded("ae")


@pytest.mark.parametrize(
    ("earlier", "later", "sources"),
    [
        pytest.param([("Rash", "2026-03-01", "1")], [("Rash", "2026-03-02", "1")], [0], id="the date alone"),
        pytest.param([("Rash", "2026-03-01", "1")], [("Rash", "2026-03-02", "3")], [-1], id="and the grade"),
        pytest.param([("Rash", "2026-03-01", "1")], [("Cough", "2026-03-02", "1")], [-1], id="another term"),
        pytest.param(
            [("Rash", "2026-03-01", "1")],
            [("Rash", "2026-03-01", "1"), ("Rash", "2026-03-09", "1")],
            [0, -1],
            id="a second episode",
        ),
        pytest.param(
            [("Rash", "2026-03-01", "1")],
            [("Rash", "2026-03-02", "1"), ("Rash", "2026-03-09", "1")],
            [-1, -1],
            id="either could be it",
        ),
        pytest.param(
            [("Rash", "2026-03-01", "1"), ("Rash", "2026-03-09", "1")],
            [("Rash", "2026-03-02", "1")],
            [-1],
            id="it could be either",
        ),
    ],
)
def test_a_corrected_date_is_a_change_only_where_the_record_is_beyond_doubt(earlier, later, sources):
    assert list(match(events(*earlier), events(*later)).earlier) == sources


def test_values_swapped_between_records_change_the_participant():
    first, second = (labs(("A", "ALT", a), ("A", "AST", b), ("B", "ALT", 1)) for a, b in ((1, 2), (2, 1)))
    before, after = participant_hashes("lb", first), participant_hashes("lb", second)
    assert [who for who in "AB" if before[who] != after[who]] == ["A"]


def test_a_history_follows_a_record_that_is_corrected_removed_and_sent_again():
    cuts = [
        labs(),
        labs(("A", "ALT", 21)),
        labs(("A", "ALT", 21)),
        labs(("A", "ALT", 210)),
        labs(),
        labs(("A", "ALT", 9)),
    ]
    steps = history(cuts, cuts[1]["KEY"][0].as_py())
    assert [step.fate for step in steps] == [
        Fate.ADDED,
        Fate.UNCHANGED,
        Fate.CHANGED,
        Fate.VANISHED,
        Fate.ADDED,
    ]
    assert (steps[2].position, steps[2].values) == (3, (ValueChange("LBSTRESN", "21", "210"),))
