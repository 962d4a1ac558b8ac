import json
import socket

import psutil

from cli.main import main
from review.access import Role
from review.actor import OPERATOR
from review.snapshots import Order, State, find_snapshot, request_snapshot, snapshots_of
from review.verification import stored_snapshot, verify
from tests.support.client import Client
from tests.support.servers import http_to, serving, wait_until
from tests.support.small_study import PASSWORD, STUDY, small_study

ESCALATION = f"/studies/{STUDY}/cohorts/1/escalation"


def test_two_instances_share_only_postgresql_and_outlive_its_crash(on_postgresql, tmp_path):
    study = small_study(tmp_path)
    key = study.site.secret.decode()
    apart = {"COHORTGATE_HOME": str(tmp_path / "unused"), "COHORTGATE_SECRET_KEY": key}
    with serving(tmp_path / "1.log", **apart) as first, serving(tmp_path / "2.log", **apart) as second:
        investigator = Client(study.site, "investigator", PASSWORD, http_to(first, second))
        entries = {"option": "escalate:DL2", "password": PASSWORD, "nothing_newer": "on"}
        assert "in effect" in investigator.submit(ESCALATION, "Sign", **entries)["message"]
        monitor = study.actors[Role.MONITOR]
        wait_until(lambda: snapshots_of(study.site, monitor, STUDY)[0].state is State.READY)

        on_postgresql.crash()
        try:
            (worker,) = psutil.Process(first.process.pid).children()
            worker.kill()
            worker.wait()
            for server in (first, second):
                assert (server.status("/healthz"), server.status("/readyz")) == (200, 503)
                assert investigator.http.get(ESCALATION).status_code == 503
        finally:
            on_postgresql.start()

        download = investigator.links(f"/studies/{STUDY}/snapshots")["Download"]
        for server in (first, second):
            assert server.status("/readyz") == 200
            assert stored_snapshot(study.site, investigator.http.get(download).data)
    assert verify(study.site).faults == ()
    assert not (tmp_path / "unused").exists()
    for server in (first, second):
        assert any(entry.get("route") == "/downloads/<name>" for entry in server.log())
        assert not any(secret in json.dumps(server.log()) for secret in (key, PASSWORD, STUDY, "S-1"))


def test_a_server_that_is_stopped_finishes_the_snapshot_in_hand(tmp_path):
    site = small_study(tmp_path).site
    snapshot = request_snapshot(site, OPERATOR, STUDY, Order("1", sections=()))
    with serving(tmp_path / "log"):
        wait_until(lambda: find_snapshot(site, OPERATOR, STUDY, snapshot).state is not State.WAITING)
    assert find_snapshot(site, OPERATOR, STUDY, snapshot).state is State.READY


def test_a_port_in_use_or_the_wrong_key_is_one_clear_message(tmp_path, monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "Cannot listen on 127.0.0.1" in capsys.readouterr().err

    small_study(tmp_path)
    monkeypatch.setenv("COHORTGATE_SECRET_KEY", "not the key that this store was written with")
    assert main(["serve", "--port", "0"]) == 2
    assert "secret key is not the one" in capsys.readouterr().err
