from dataclasses import replace

import pandas as pd
import pytest

from analytics.effects.cell_therapy import persistence
from reports.catalogue import Section, catalogue, outputs_in
from reports.charts import Chart
from reports.results import Table
from reports.selection import result_of
from tests.reports.results import scope_of, texts
from tests.support.builders import make_data, make_study
from tests.support.demo import demo_data
from tests.support.reference import reference_path

SECTIONS = (
    Section.FORMULATIONS,
    Section.CELLS,
    Section.QT,
    Section.BIOMARKERS,
    Section.ANTIBODIES,
    Section.RESPONSE,
)
LEVELS = ("Reference", "Test1", "Test2")


def results(data):
    scope = scope_of(data)
    return {
        output.id: result_of(output, scope) for section in SECTIONS for output in outputs_in(section, scope)
    }


@pytest.mark.parametrize(
    ("study_id", "ids"),
    [
        (
            "SIM-SAD",
            {
                "qt-effect",
                "qt-deciles",
                "qt-time-course",
                "biomarker-means",
                "antibody-titres",
                "antibody-pk",
            },
        ),
        (
            "SIM-BOIN",
            {"cell-product", "cell-persistence", "cell-copies", "swimmer", "waterfall", "response-listing"},
        ),
    ],
)
def test_the_demos_fill_their_outputs(study_id, ids):
    found = results(demo_data(study_id, unblinded=True))
    assert ids <= found.keys()
    assert all(isinstance(result, Table | Chart) for result in found.values())
    assert all(found[id].rows if isinstance(found[id], Table) else found[id].panels for id in ids)


@pytest.mark.parametrize("study_id", ["SIM-SAD", "SIM-BOIN"])
@pytest.mark.parametrize("rows", [0, 1])
def test_next_to_no_data_give_no_crash_and_no_missing_number(study_id, rows):
    data = demo_data(study_id, unblinded=True)
    domains = {
        name: table if name in ("dm", "ex") else table.head(rows) for name, table in data.domains.items()
    }
    found = results(replace(data, domains=domains))
    cells = [
        text for table in found.values() if isinstance(table, Table) for row in texts(table) for text in row
    ]
    assert len(found) > 10
    assert not [text for text in cells if "nan" in text.lower().split()]


def test_a_blinded_reader_gets_only_the_open_biomarkers():
    data = demo_data("SIM-SAD")
    assert {id.partition("-")[0] for id in results(data)} == {"biomarker"}
    assert list(catalogue()["biomarker-means"].choices(scope_of(data))) == ["INTLK6"]


def test_placebo_stands_apart_for_an_unblinded_reader():
    table = result_of(catalogue()["biomarker-parameters"], scope_of(demo_data("SIM-SAD", unblinded=True)))
    assert [column.title for column in table.columns[1:]] == ["Pooled placebo, N = 7", "All, N = 19"]


def formulations(people):
    """Profiles that rise to each person's Cmax at their tmax, and then halve each day."""
    start = pd.Timestamp("2026-01-05T08:00")
    study = make_study(
        dose_levels=[{"id": name, "dose": 80, "unit": "mg"} for name in LEVELS],
        cohorts=[{"id": name, "dose_level": name, "size": 12} for name in LEVELS],
        design={"method": "none"},
        formulations={"reference": "Reference"},
        pk={"summaries": {"time_unit": "day"}},
    )
    return make_data(
        study,
        dm=[{"USUBJID": str(one.subject), "COHORT": one.formulation} for one in people.itertuples()],
        ex=[
            {
                "USUBJID": str(who),
                "EXDOSE": 80,
                "EXDOSU": "mg",
                "EXROUTE": "SUBCUTANEOUS",
                "EXSTDTC": "2026-01-05T08:00",
            }
            for who in people.subject
        ],
        pc=[
            {
                "USUBJID": str(one.subject),
                "PCTESTCD": "DRUG",
                "PCSTRESN": one.cmax / 2**later,
                "PCSTRESU": "ug/mL",
                "PCDTC": f"{start + pd.Timedelta(days=one.tmax_day + later):%Y-%m-%dT%H:%M}",
            }
            for one in people.itertuples()
            for later in range(4)
        ],
    )


def test_relative_bioavailability_from_concentrations():
    found = results(formulations(pd.read_csv(reference_path("bioavailability", "three_formulations.csv"))))
    assert texts(found["bioavailability"])[2] == [
        "Test2",
        "10",
        "5.338",
        "12",
        "6.770",
        "0.788 (0.668 to 0.931)",
        "0.0211",
    ]
    assert texts(found["bioavailability-with-and-without"])[2][:4] == [
        "Test2",
        "10",
        "12",
        "0.788 (0.668 to 0.931)",
    ]
    assert texts(found["tmax-shift"])[0][-4:] == ["-1.00", "-1.00 (-2.00 to 0.00)", "0.1051", "0.1032"]


def test_a_formulation_with_one_profile_is_not_compared():
    people = pd.read_csv(reference_path("bioavailability", "three_formulations.csv"))
    found = results(formulations(people[(people.formulation != "Test2") | ~people.formulation.duplicated()]))
    assert "Not calculated. Test2 has fewer than 2 values." in texts(found["bioavailability"])[2]


def test_pain_means_are_the_plain_means_where_nothing_is_missing():
    scores = {"Reference": [(40, 12), (60, 10), (50, 20)], "Test1": [(20, 9), (35, 2), (20, 4)]}
    data = formulations(
        pd.DataFrame({"subject": range(6), "formulation": sorted([*scores] * 3), "cmax": 1, "tmax_day": 1})
    )
    pain = [
        {
            "USUBJID": str(who),
            "FATESTCD": "VAS",
            "FACAT": "INJECTION SITE",
            "FAOBJ": "PAIN",
            "FASTRESN": score,
        }
        | {"FATPT": f"{minutes} min", "FADTC": f"2026-01-05T08:{minutes:02}"}
        for who, pair in enumerate(pair for group in scores.values() for pair in group)
        for minutes, score in zip((0, 10), pair, strict=True)
    ]
    data = replace(data, domains={**data.domains, **make_data(fa=pain).domains})
    # At the injection the variances are 100 and 75, so the SE is √(87.5 × 2/3) and t on 4 df is 2.776.
    assert texts(results(data)["pain-differences"])[1][:6] == [
        "0 min",
        "3",
        "25.0",
        "3",
        "50.0",
        "-25.0 (-46.2 to -3.8)",
    ]


@pytest.mark.parametrize(
    ("copies", "days", "ongoing", "reason"),
    [
        (["900", "<50", "60", "BLQ"], 21, False, ""),
        (["900", "300", "60", "50"], 31, True, ""),
        (["900", "49"], 1, False, ""),
        (["<50", "Not detected"], None, False, "No sample was measurable."),
    ],
)
def test_persistence_runs_to_the_last_measurable_copy_number(copies, days, ongoing, reason):
    data = make_data(
        dm=[{"USUBJID": "A", "COHORT": "1"}],
        ex=[{"USUBJID": "A", "EXSTDTC": "2026-01-01T08:00"}],
        pc=[
            {"USUBJID": "A", "PCTESTCD": "VCN", "PCORRES": text, "PCLLOQ": 50, "PCDTC": f"2026-01-{n}1T12:00"}
            for n, text in enumerate(copies)
        ],
    )
    (found,) = persistence(data, "VCN").itertuples()
    assert (days, ongoing, reason) == (
        None if pd.isna(found.DAYS) else found.DAYS,
        found.ONGOING,
        found.REASON,
    )
