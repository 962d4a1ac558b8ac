"""Every release opens the store of each earlier format whole. Its JSON says what was shown when it was written."""

import importlib
import json
import pkgutil
import shutil
from hashlib import sha256

import pytest

import review
from analytics.gate.record import Choice, Proposal
from data.store import journal
from data.store.database import Database
from data.store.schema import FORMAT
from review import snapshots
from review.access import Role
from review.backups import restore
from review.decisions import Standing, decisions_of
from review.journal import Kind
from review.people.accounts import active_actor
from review.site import Site, open_site
from review.verification import verify
from tests.stores.write import KEY, STORES
from tests.support.client import Client
from tests.support.small_study import PASSWORD, STUDY, SmallStudy


@pytest.fixture(params=range(1, int(FORMAT) + 1))
def kept(request):
    return STORES / f"format-{request.param}.db"


@pytest.fixture
def shown(kept):
    return json.loads(kept.with_suffix(".json").read_text(encoding="utf-8"))


@pytest.fixture
def study(kept, tmp_path):
    site = Site(Database(tmp_path / shutil.copy(kept, tmp_path)), KEY)
    return SmallStudy(site, tmp_path, "", {role: active_actor(site, role.value) for role in Role})


def every_kind():
    modules = [
        importlib.import_module(found.name) for found in pkgutil.walk_packages(review.__path__, "review.")
    ]
    return {kind.name: kind for module in modules for kind in vars(module).values() if isinstance(kind, Kind)}


def cut_to(read, stored):
    """What was read, less the fields that later releases have added."""
    if isinstance(read, dict) and isinstance(stored, dict):
        return {name: cut_to(value, stored[name]) for name, value in read.items() if name in stored}
    if isinstance(read, list) and isinstance(stored, list):
        return [cut_to(*pair) for pair in zip(read, stored, strict=True)]
    return read


def test_it_verifies_and_every_act_is_read_without_loss(study, shown):
    result, kinds = verify(study.site), every_kind()
    assert (result.faults, result.head) == ((), shown["head"])
    acts = [row for row in journal.read(study.site.database) if row.body != "{}"]
    assert {"cut", "study-file", "verdict", "motion", "signature", "decision", "snapshot"} <= {
        row.kind for row in acts
    }
    for row in acts:
        codec, stored = kinds[row.kind].json, json.loads(row.body)
        assert cut_to(json.loads(codec.dump_json(codec.validate_json(row.body))), stored) == stored


def test_its_data_and_snapshot_come_back_and_the_blind_holds(study, shown):
    blinded, unblinded = study.reading().data, study.reading(Role.UNBLINDED).data
    assert list(blinded.domains["ae"].AETERM) == ["Headache", "Syncope", "Appendicitis"]
    assert list(unblinded.domains["dm"].ARM) == ["Simumab", "Simumab", "Placebo"]
    assert "ARM" not in blinded.domains["dm"]
    _, pdf = snapshots.download(study.site, study.actors[Role.MONITOR], STUDY, shown["snapshot"]["id"])
    assert sha256(pdf).hexdigest() == shown["snapshot"]["sha256"]


def test_a_decision_shows_its_results_as_signed_after_a_calculation_has_changed(
    study, shown, monkeypatch, no_faults
):
    monkeypatch.setattr("review.summary.event_counts", lambda data, dosed: {"any_teae": 99})
    member = Client(study.site, "member", PASSWORD)
    assert "Wait" in member.text(f"/studies/{STUDY}/cohorts/1")
    record = member.text(f"/studies/{STUDY}/decisions/{shown['decision']}")
    assert "Escalate to DL2" in record
    assert [line for lines in shown["results"].values() for line in lines if line not in record] == []


def test_the_committee_can_go_on_in_it(study):
    study.sign(Proposal("1", Choice.PAUSE, reason="The rash."))
    standings = [signed.standing for signed in decisions_of(study.site, study.reading())]
    assert standings == [Standing.DECLINED, Standing.IN_EFFECT, Standing.AWAITING]
    assert verify(study.site).faults == ()


def test_it_can_be_restored_into_postgresql(kept, shown, on_postgresql, monkeypatch):
    monkeypatch.setenv("COHORTGATE_SECRET_KEY", KEY.decode())
    restore(open_site(), kept)
    number, seal = shown["head"].split(":")
    assert verify(open_site(), (int(number), seal)).faults == ()
