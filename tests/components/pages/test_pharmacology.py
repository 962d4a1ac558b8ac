import pytest

from analytics.gate.review import review_cohort
from analytics.pk.concentrations import concentrations
from analytics.refusal import Refusal
from review.access import NotAllowed
from review.audit import study_trail
from review.people.accounts import active_actor
from review.pharmacology import choose_slope, exclude_from_pk, release_pk
from review.reading import open_study
from tests.support.client import Client
from tests.support.demo import demo_site

STUDY, WHO = "SIM-SAD", "SIM-SAD-205"
PAGE = f"/studies/{STUDY}/pharmacology"


@pytest.fixture
def site(tmp_path):
    return demo_site(tmp_path, STUDY)


def test_rulings_are_the_statisticians_and_restricted(site, no_faults):
    statistician, monitor = active_actor(site, "unblinded"), active_actor(site, "monitor")
    before = open_study(site, statistician, STUDY)
    samples = concentrations(before.data)
    keys, profile = samples.KEY[samples.USUBJID == WHO].tolist(), f"{WHO}|DRUG|1"
    with pytest.raises(NotAllowed):
        exclude_from_pk(site, monitor, STUDY, keys[2], excluded=True, reason="High.")
    with pytest.raises(NotAllowed):
        release_pk(site, monitor, STUDY, (), before.record.pk.basis)
    for chosen, reason, message in (
        (keys[-3:], " ", "Give the reason"),
        (keys[-2:], "Late.", "at least 3 points"),
        ([*keys[-3:], samples.KEY[1]], "Late.", "not a usable point"),
    ):
        with pytest.raises(Refusal, match=message):
            choose_slope(site, statistician, STUDY, profile, chosen, reason)
    with pytest.raises(Refusal, match="Cohort 1J cannot be summarised"):
        release_pk(site, statistician, STUDY, ("1J",), before.record.pk.basis)

    choose_slope(site, statistician, STUDY, profile, keys[-3:], "The last phase.")
    exclude_from_pk(site, statistician, STUDY, keys[2], excluded=True, reason="Drawn from the line.")
    assert "Drawn from the line." in study_trail(site, statistician, STUDY)[-1].summary
    assert {line.summary for line in study_trail(site, monitor, STUDY)[-2:]} == {
        "Worked with restricted data"
    }
    blinded = open_study(site, monitor, STUDY)
    assert WHO not in repr(blinded.record.pk)
    assert blinded.evidence > before.evidence
    assert review_cohort(blinded.data, blinded.record, "2").recommendation.action == "wait"
    with pytest.raises(Refusal, match="have changed since"):
        release_pk(site, statistician, STUDY, ("2",), before.record.pk.basis)

    client = Client(site, "unblinded")
    for tab in ("profiles", "parameters", "doses"):
        assert "Not assessed" not in client.text(f"{PAGE}?tab={tab}")
    assert "Drawn from the line." in client.text(f"{PAGE}?tab=review")
    link = client.links(PAGE)["Parameters as ADPP"]
    assert "Points chosen: The last phase." in client.http.get(link).text
    assert "UNBLINDED" in client.http.get(link).headers["Content-Disposition"]
    assert Client(site, "monitor").http.get(link).status_code == 404
