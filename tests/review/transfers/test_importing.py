from concurrent.futures import ThreadPoolExecutor

import pytest

from analytics.refusal import Refusal
from review import journal
from review.access import NotAllowed, Role
from review.actor import OPERATOR
from review.transfers.importing import Shrunk, import_cut, preview
from review.verification import verify
from tests.support.small_study import (
    CANDIDATE,
    MILD,
    SERIOUS,
    STUDY,
    STUDY_FILE,
    study_file,
    write_files,
)


def test_each_transfer_is_the_next_cut_and_earlier_ones_stay(each_database, study):
    first = study.reading()
    assert study.transfer(events=(MILD, CANDIDATE)).cut.number == 2
    assert len(study.reading().data.domains["ae"]) == 2
    assert len(study.reading(as_of=first.evidence).data.domains["ae"]) == 1
    assert study.reading().cut.fingerprint != first.cut.fingerprint


def test_identical_content_stores_nothing(study):
    before = journal.head(study.site)
    assert not study.transfer().is_new
    assert journal.head(study.site) == before


def test_a_change_behind_the_blind_alone_is_a_new_cut(study):
    assert study.transfer(on_placebo="S-1").is_new


def test_only_the_unblinded_role_loads_the_allocation(study):
    for role in Role:
        domains = study.reading(role).data.domains
        seen = "".join(table.to_csv() for table in domains.values())
        assert ("Placebo" in seen) == ("Simumab" in seen) == ("EXDOSE" in seen) == (role is Role.UNBLINDED)


def test_vanished_records_need_confirming(study):
    with pytest.raises(Shrunk):
        study.transfer(events=())
    assert study.reading().cut.number == 1
    assert study.transfer(events=(), accept_shrinkage=True).cut.number == 2


def test_a_vanished_domain_behind_the_blind_needs_confirming_too(study, tmp_path):
    data, _ = write_files(tmp_path / "with PK")
    (data / "pc.csv").write_text("USUBJID,PCTESTCD,PCORRES\nS-1,DRUG,12\n")
    import_cut(study.site, OPERATOR, [data], None, study_id=STUDY)
    with pytest.raises(Shrunk, match="has no drug concentrations"):
        study.transfer()


def test_a_refused_transfer_does_not_store_its_study_file_either(study, tmp_path):
    data, _ = write_files(tmp_path / "bad")
    (data / "dm.csv").unlink()
    before = journal.head(study.site)
    with pytest.raises(Refusal, match="DM"):
        import_cut(study.site, OPERATOR, [data], study_file(STUDY_FILE + "# changed"))
    assert journal.head(study.site) == before


def test_a_preview_stores_nothing(study, tmp_path):
    data, _ = write_files(tmp_path / "next", events=(MILD, CANDIDATE))
    before = journal.head(study.site)
    seen = preview(study.site, study.actors[Role.DATA_MANAGER], [data], None, study_id=STUDY)
    assert (len(seen.tables["ae"]), seen.previous.number) == (2, 1)
    assert journal.head(study.site) == before


def test_a_data_manager_cannot_import_into_another_study(study, tmp_path):
    data, other = write_files(tmp_path / "other", study_id="OTHER-1")
    manager = study.actors[Role.DATA_MANAGER]
    with pytest.raises(NotAllowed):
        import_cut(study.site, manager, [data], study_file(other.read_text()))
    with pytest.raises(Refusal, match='is for "OTHER-1"'):
        import_cut(study.site, manager, [data], study_file(other.read_text()), study_id=STUDY)


def test_two_imports_at_once_become_two_cuts(each_database, study, tmp_path):
    def load(event):
        data, _ = write_files(tmp_path / event[:3], events=(MILD, event))
        return import_cut(
            study.site, OPERATOR, [data], None, study_id=STUDY, accept_shrinkage=True
        ).cut.number

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(load, (CANDIDATE, SERIOUS))) == [2, 3]
    assert verify(study.site).faults == ()
