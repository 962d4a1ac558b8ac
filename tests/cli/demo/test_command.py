import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

from cli.demo.home import demo_folder
from cli.main import main
from review.site import utc_now
from tests.support.demo import demo_site
from tests.support.project import ROOT


def test_the_demo_serves_its_own_store_on_loopback(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTGATE_HOME", str(tmp_path))
    demo_folder(tmp_path / "demo", utc_now(), lambda folder, _: demo_site(folder, "SIM-SC").database.close())
    command = [sys.executable, "-m", "cli", "demo", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as demo:
        try:
            address = demo.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            page = build_opener(ProxyHandler({})).open(address, timeout=60).read().decode()
        finally:
            demo.terminate()
    assert "Medical monitor" in page
    assert [path.name for path in tmp_path.iterdir()] == ["demo"]


def test_a_port_in_use_is_refused_before_anything_is_built(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("COHORTGATE_HOME", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["demo", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another with --port" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
