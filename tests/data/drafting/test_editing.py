import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.study.mapping import MappingSettings, TableMapping
from data.drafting.editing import mapping_in, with_entry, with_mapping, with_rows, with_values

BLOCKS = '# why\nid = "A"\n\n[[cohorts]]\nid = "1"\nbackfill = true\n\n[[dlt.rules]]\nname = "a"\n'
INLINE = '# why\nid = "A"\ncohorts = [{ id = "1", backfill = true }]\ndlt = { rules = [{ name = "a" }] }\n'
DOTTED = '# why\nid = "A"\ncohorts = [{ id = "1", backfill = true }]\ndlt.rules = [{ name = "a" }]\n'


@pytest.mark.parametrize("text", [BLOCKS, INLINE, DOTTED], ids=["blocks", "inline", "dotted"])
def test_each_way_of_writing_a_file_can_be_edited(text):
    text = with_rows(text, "cohorts", [(0, {"size": 3}), (4, {"id": "2", "placebo": None})])
    text = with_values(text, {"title": "T", "dlt.window_days": 7, "sentinel.size": 2, "dlt.rules.0": None})
    text = with_entry(text, "dlt.rules", {"name": "b", "when": {"terms": ["x"]}})
    assert text.startswith("# why")
    assert tomllib.loads(text) == {
        "id": "A",
        "title": "T",
        "cohorts": [{"id": "1", "backfill": True, "size": 3}, {"id": "2"}],
        "dlt": {"window_days": 7, "rules": [{"name": "b", "when": {"terms": ["x"]}}]},
        "sentinel": {"size": 2},
    }


@given(st.text(st.characters(exclude_categories=["Cs"]), min_size=1).filter(str.split))
def test_any_name_survives_in_a_mapping_and_changes_nothing_else(name):
    table = TableMapping(file=name, domain="ae", columns={"AETERM": name}, recode={"AEREL": {name: name}})
    mapping = MappingSettings(unused=(name,), tables=(table,))
    text = with_mapping(with_mapping(BLOCKS, MappingSettings(decimal=",")), mapping)
    assert mapping_in(text) == mapping
    assert {**tomllib.loads(text), "mapping": None} == {**tomllib.loads(BLOCKS), "mapping": None}
