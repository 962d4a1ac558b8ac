import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.changes.comparison import Fate, history
from analytics.changes.content import participant_hashes
from analytics.changes.matching import ValueChange, match, value_changes
from analytics.coded_tables import CodedTables
from tests.builders import with_keys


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
