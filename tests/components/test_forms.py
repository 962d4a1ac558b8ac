import io

import pytest

from analytics.refusal import Refusal
from components.forms import Done, action, form
from tests.support.small_study import STUDY


@action
def echo(visit, entries):
    if not entries.ticked("agreed"):
        raise Refusal("Tick the box.")
    names = [upload.filename for upload in entries.files("files")]
    return Done(
        f"{visit.actor.username} {visit.study_id} {entries.number('dose')} {entries.chosen('parts')} {names}"
    )


def send(client, page=f"/studies/{STUDY}", **entries):
    return client.post(form(echo, "Send").action, query_string={"page": page}, data=entries).json


def test_an_action_gets_the_entries_and_whoever_is_signed_in(client_of):
    entries = {"agreed": "yes", "dose": "2.5", "parts": ["a", "b"], "files": (io.BytesIO(b"x"), "dm.csv")}
    answer = send(client_of("member"), f"/studies/{STUDY}?actor=monitor", username="monitor", **entries)
    assert answer["message"] == "member SMALL-1 2.5 ['a', 'b'] ['dm.csv']"


@pytest.mark.parametrize(
    ("entries", "refusal"),
    [
        ({}, "Tick the box."),
        ({"agreed": "yes", "dose": "two"}, '"two" is not a number.'),
        ({"agreed": "yes", "dose": "nan"}, '"nan" is not a number.'),
    ],
)
def test_a_refusal_comes_back_in_its_own_words(client_of, entries, refusal):
    assert send(client_of("member"), **entries) == {"refusal": refusal}


def test_nothing_is_done_in_a_past_view(client_of):
    answer = send(client_of("monitor"), f"/studies/{STUDY}?as_of=3", agreed="yes", dose="1")
    assert "past view" in answer["refusal"]
