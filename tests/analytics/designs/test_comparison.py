import pytest

from analytics.designs.comparison import read_comparison
from analytics.designs.entry import BadEntry

ENTRIES = {"methods": "3+3,boin,crm", "target": "0.3", "max_participants": "12", "scenarios": "0.1, 0.3, 0.5"}


@pytest.mark.parametrize(
    ("rates", "mtd"),
    [("0.1 0.3 0.5", 2), ("0.1 0.1 0.1", 3), ("0.2 0.4 0.5", 1), ("0.4 0.4 0.5", 1), ("0.41 0.5 0.6", 0)],
)
def test_the_true_mtd(rates, mtd):
    comparison = read_comparison(ENTRIES | {"scenarios": rates})
    assert comparison.true_mtd(comparison.scenarios[0]) == mtd


def test_each_design_takes_the_settings_that_it_reads_and_is_exact_if_it_can_be():
    comparison = read_comparison(
        ENTRIES | {"p_saf": "0.21", "skeleton": "0.1,0.2,0.3", "max_overdose": "junk"}
    )
    assert [(each.parameters.p_saf, each.parameters.skeleton) for each in comparison.designs] == [
        (None, None),
        (0.21, None),
        (None, (0.1, 0.2, 0.3)),
    ]
    assert [comparison.results(each)[0].trials for each in comparison.designs] == [None, None, 1000]


@pytest.mark.parametrize(
    ("field", "entry", "message"),
    [
        ("methods", "committee", "at least one design"),
        ("target", "", "DLT rate sought"),
        ("target", "30", "0.6"),
        ("max_participants", "500", "1 to 100"),
        ("cohort_size", "2.5", "not a whole number"),
        ("start", "4", "1 to 3"),
        ("scenarios", "", "1 to 6 scenarios"),
        ("scenarios", "0.1 x", '"x" is not a number'),
        ("scenarios", "0.3 0.1", "cannot fall"),
        ("scenarios", "0.1 0.2\n0.1", "as many rates"),
        ("skeleton", "0.1 0.2", "2 rates for 3"),
        ("table", "0,1/1,1/NA,NA", "both escalates and de-escalates"),
        ("grade_2_rates", "0.1", "as many rates"),
        ("amounts", "3 2 1", "rising doses"),
        ("trials", "100000", "limit is 50,000 trials"),
    ],
)
def test_an_impossible_entry_names_its_field(field, entry, message):
    with pytest.raises(BadEntry, match=message) as refused:
        read_comparison(ENTRIES | {field: entry})
    assert refused.value.field == field
