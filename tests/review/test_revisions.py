import pytest

from analytics.gate.record import Choice, Proposal
from analytics.refusal import Refusal
from review.access import NotAllowed, Role
from review.actor import OPERATOR
from review.audit import study_trail
from review.revisions import Change, open_revision, respond, revise_study
from review.signing import cosign
from review.transfers.importing import import_cut
from tests.support.small_study import JOINT, PASSWORD, STUDY, STUDY_FILE, small_study, study_file

SHORTER_WINDOW = STUDY_FILE.replace("window_days = 7", "window_days = 2")


@pytest.fixture
def study(tmp_path):
    study = small_study(tmp_path, JOINT)
    monitor = study.actors[Role.MONITOR]
    cosign(study.site, monitor, STUDY, study.sign().id, password=PASSWORD, nothing_newer=True)
    return study


def revise(study, text):
    return revise_study(study.site, study.actors[Role.DATA_MANAGER], STUDY, study_file(text))


def answer(study, role, approved=True):
    waiting = open_revision(study.site, study.actors[role], STUDY)
    respond(study.site, study.actors[role], STUDY, waiting.entry.number, approved, "As amended.", PASSWORD)


def test_before_any_decision_a_change_is_in_force_at_once(tmp_path):
    study = small_study(tmp_path)
    assert revise(study, SHORTER_WINDOW) is Change.IN_FORCE
    assert (study.reading().study_version, study.reading().study.dlt.window_days) == (2, 2)


def test_a_title_needs_no_approval(study):
    assert revise(study, 'title = "A new title"' + STUDY_FILE + JOINT) is Change.IN_FORCE


def test_new_rules_wait_for_the_signers_of_the_old_ones(study):
    assert revise(study, SHORTER_WINDOW) is Change.PROPOSED  # it also drops the monitor as a signer
    answer(study, Role.INVESTIGATOR)
    assert study.reading().study.dlt.window_days == 7
    with pytest.raises(Refusal, match="does not wait for your"):
        answer(study, Role.INVESTIGATOR)
    with pytest.raises(NotAllowed):
        answer(study, Role.DATA_MANAGER)

    answer(study, Role.MONITOR)
    assert study.reading().study.dlt.window_days == 2
    assert open_revision(study.site, study.actors[Role.MEMBER], STUDY) is None


def test_one_rejection_closes_a_proposal(study):
    revise(study, SHORTER_WINDOW)
    answer(study, Role.MONITOR, approved=False)
    assert open_revision(study.site, study.actors[Role.MEMBER], STUDY) is None
    assert study.reading().study_version == 1


def test_the_trail_tells_a_dropped_proposal_from_the_version_that_takes_its_number(study):
    for text in (SHORTER_WINDOW, SHORTER_WINDOW, 'title = "A new title"' + STUDY_FILE + JOINT):
        revise(study, text)
    trail = study_trail(study.site, OPERATOR, STUDY)
    assert [line.summary.split()[0] for line in trail if "version 2" in line.summary] == [
        "Proposed",
        "Dropped",
        "Stored",
    ]
    assert open_revision(study.site, OPERATOR, STUDY) is None


def test_an_import_is_no_way_round_the_approval(study):
    assert study.transfer(settings="").preview.change is Change.PROPOSED
    assert study.reading().study.committee.signers == ("investigator", "monitor")


def test_a_cohort_that_a_decision_names_must_stay_though_nobody_is_in_it(study):
    study.sign(Proposal("2", Choice.STOP, reason="A finding in animals."))
    with pytest.raises(Refusal, match="names cohort 2"):
        revise(study, STUDY_FILE.replace('id = "2"', 'id = "2A"'))


def test_no_edit_unblinds_a_study(study):
    with pytest.raises(Refusal, match="blind"):
        revise(study, STUDY_FILE.replace("blinded = true", "blinded = false"))


@pytest.mark.parametrize("proposed_earlier", [False, True])
def test_a_test_that_an_amendment_restricts_is_withheld_while_that_awaits_approval(study, proposed_earlier):
    amended = SHORTER_WINDOW + JOINT + '[blind]\nrestricted_tests = ["TNF"]\n'
    with (study.folder / "sdtm" / "lb.csv").open("a") as labs:
        labs.write("S-1,TNF,0.1,ng/L,1,8,2026-03-10\n")
    if proposed_earlier:
        revise(study, amended)
    given = None if proposed_earlier else study_file(amended)
    import_cut(study.site, OPERATOR, [study.folder / "sdtm"], given, study_id=STUDY)
    blinded, unblinded = study.reading(), study.reading(Role.UNBLINDED)
    assert (blinded.cut.number, blinded.study_version) == (2, 1)
    assert [set(each.data.domains["lb"].LBTESTCD) for each in (blinded, unblinded)] == [
        {"ALT"},
        {"ALT", "TNF"},
    ]
