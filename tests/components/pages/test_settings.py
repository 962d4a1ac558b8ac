import pytest
from werkzeug.datastructures import MultiDict

from components.forms import Entries
from components.pages.settings_editor import preview as preview_edit
from components.settings.editor import edited, editor
from components.visit import Visit
from data.demo.studies import DEMOS
from review.access import Role
from tests.support.client import as_sent, nodes, text_of, untouched
from tests.support.small_study import CANDIDATE, JOINT, PASSWORD, STUDY, STUDY_FILE, small_study

SETTINGS = f"/studies/{STUDY}/settings"
EDIT, AS_TEXT, VERSIONS = f"{SETTINGS}/edit", f"{SETTINGS}/edit?edit=text", f"{SETTINGS}?tab=versions"


@pytest.fixture
def study(tmp_path):
    return small_study(tmp_path, JOINT)


def preview(client, href=EDIT, **changes):
    return client.submit(href, "Preview the change", **client.entries(href) | changes)


def save(client, answer, reason="Amendment 1"):
    (form,) = nodes(answer["preview"], "Form")
    entries = {
        attrs["name"]: attrs.get("value") for attrs in (c["props"]["attrs"] for c in nodes(form, "Control"))
    }
    return client.post(
        form["props"]["action"], query_string={"page": EDIT}, data=entries | {"reason": reason}
    ).json


def test_every_reader_gets_the_rules_as_sentences_and_only_the_data_manager_the_editor(client_of):
    member = client_of("member")
    page = member.text(SETTINGS)
    assert "Cohort 2 DL2 (20 mg). Needs 3 evaluable participants, 1 of them on placebo." in page
    assert "A related event of grade 3 or more." in page
    assert "Edit" not in member.links(SETTINGS)
    assert "does not let you edit the study file" in member.text(EDIT)


def test_an_edit_shows_its_effect_and_is_stored_only_when_saved(study, client_of):
    manager = client_of("data-manager")
    assert preview(manager) == {"refusal": "You have changed nothing."}
    answer = preview(manager, window="14")
    # The last results are from day 8 after dosing, so nobody is evaluable in a window of 14 days.
    assert all(words in text_of(answer["preview"]) for words in ("Was: Escalate", "Now: Wait", "from 3 to 0"))
    assert study.reading().study_version == 1
    assert "Say why" in save(manager, answer, " ")["refusal"]
    save(manager, answer)
    assert study.reading().study.dlt.window_days == 14
    assert "saved while you were editing" in save(manager, answer)["refusal"]
    assert all(
        words in manager.text(VERSIONS) for words in ("Reason: Amendment 1", "for 7 days", "for 14 days")
    )
    assert (
        b"window_days = 14"
        in manager.http.get(
            next(
                iter(
                    link["props"]["href"]
                    for link in nodes(manager.page(VERSIONS), "A")
                    if text_of(link) == "Download"
                )
            )
        ).data
    )


def test_the_form_adds_and_removes_rules_levels_and_sentinels(study, client_of):
    study.transfer(events=(CANDIDATE,), accept_shrinkage=True)
    manager = client_of("data-manager")
    entries = manager.entries(EDIT) | {"dose-3": "80", "sentinel": "yes", "hours": "24"}
    entries |= {
        "stopping_rules-new": "yes",
        "stopping_rules-name": 'A "faint"',
        "stopping_rules-terms": "Syncope; Fall",
    }
    del entries["dlt.rules-0"]
    answer = manager.submit(EDIT, "Preview the change", **entries)
    assert 'The stopping rule “A "faint"” would be met.' in text_of(answer["preview"])
    save(manager, answer)
    saved = study.reading().study
    assert (saved.dose_levels[-1].label, saved.sentinel.hours, saved.dlt.rules) == ("DL4 (80 mg)", 24, ())
    assert saved.stopping_rules[0].when.terms == ("Syncope", "Fall")


@pytest.mark.parametrize(
    ("source", "test", "limit", "number", "words"),
    [
        ("lb", "PLAT", "value.below", "50", "Platelets < 50 10^9/L"),
        ("eg", "QTCF", "change.above", "60", "60 ms"),
        ("vs", "", "min_grade", "3", "Give the new rule a test"),
    ],
)
def test_the_form_adds_a_rule_on_results(client_of, source, test, limit, number, words):
    manager, key = client_of("data-manager"), "dlt.rules"
    entries = manager.entries(EDIT) | {f"{key}-new": "yes", f"{key}-name": "New", f"{key}-source": source}
    entries |= {
        f"{key}-{source}-test": test,
        f"{key}-{source}-limit": limit,
        f"{key}-{source}-number": number,
    }
    answer = manager.submit(EDIT, "Preview the change", **entries)
    assert words in (answer.get("refusal") or text_of(answer["preview"]))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "window_days",
            "window_day",
            'line 17, dlt.window_day: There is no such key. The nearest known key is "window_days"',
        ),
        ("blinded = true", "blinded = false", "cannot be unblinded"),
        ('id = "1"', 'id = "A"', "participants in cohort 1, so it must stay"),
        ("SMALL-1", "OTHER-1", 'this study is "SMALL-1"'),
    ],
)
def test_a_faulty_edit_is_refused_with_its_cause(client_of, old, new, words):
    assert words in preview(client_of("data-manager"), AS_TEXT, text=STUDY_FILE.replace(old, new))["refusal"]


def test_after_a_decision_the_signers_approve_or_reject_on_the_page(study, client_of):
    study.sign()
    manager, investigator, monitor = map(client_of, ("data-manager", "investigator", "monitor"))
    monitor.submit(f"/studies/{STUDY}/decisions", "Co-sign", password=PASSWORD, nothing_newer="yes")
    assert "until it is approved" in save(manager, preview(manager, window="14"))["message"]
    assert "For you: approve or reject" in monitor.text("/")
    assert "Approve the change" not in manager.text(SETTINGS)
    monitor.submit(SETTINGS, "Reject the change", reason="Not in the protocol", password=PASSWORD)
    assert "Not in the protocol" in manager.text(VERSIONS)

    save(manager, preview(manager, window="8"))
    assert (
        "still awaits the medical monitor"
        in investigator.submit(SETTINGS, "Approve the change", password=PASSWORD)["message"]
    )
    assert "Approve the change" not in investigator.text(SETTINGS)
    assert study.reading(Role.MEMBER).study_version == 1
    monitor.submit(SETTINGS, "Approve the change", password=PASSWORD)
    assert study.reading().study.dlt.window_days == 8
    assert "Approved by Principal investigator" in manager.text(VERSIONS)


@pytest.mark.parametrize("demo", DEMOS.values(), ids=DEMOS)
def test_an_untouched_form_leaves_a_study_file_as_it_is(demo):
    text, visit = demo.study_text, Visit(None, None, "/", {}, {})
    entries = Entries(
        MultiDict(untouched(as_sent(editor(visit, text, demo.study, preview_edit, "")))), MultiDict()
    )
    assert edited(text, demo.study, entries) == text
