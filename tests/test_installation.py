"""The wheel, installed outside the checkout and run from a folder with its own `app.py` and `data/`."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder
from pypdf import PdfReader

from cli.demo.home import demo_folder
from review.site import site_in, utc_now
from tests.support.project import ROOT
from tests.support.servers import http_to, serving
from tests.support.small_study import STUDY, write_files


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    (built,) = WheelBuilder(str(ROOT)).build(
        directory=str(tmp_path_factory.mktemp("dist")), versions=["standard"]
    )
    return Path(built)


@pytest.fixture(scope="module")
def cohortgate(wheel, tmp_path_factory):
    """The command, in an environment that borrows this one's dependencies but cannot see the checkout."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    subprocess.run([folder / "bin/python", "-m", "installer", "--no-compile-bytecode", wheel], check=True)
    return folder / "bin/cohortgate"


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    folder = tmp_path / "elsewhere"
    (folder / "data").mkdir(parents=True)
    for name in ("app.py", "data/__init__.py", "gunicorn.conf.py"):
        (folder / name).write_text("raise SystemExit('The folder\\'s own code ran.')")
    monkeypatch.chdir(folder)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    return folder


def test_the_wheel_holds_every_file_of_its_packages(wheel):
    packed = {name for name in ZipFile(wheel).namelist() if ".dist-info/" not in name}
    packages = {path.parent for path in ROOT.glob("*/__init__.py")} | {ROOT / "assets"}
    files = (path for package in packages for path in package.rglob("*") if "__pycache__" not in path.parts)
    assert packed == {"app.py", *(path.relative_to(ROOT).as_posix() for path in files if path.is_file())}


def test_import_export_and_serve(cohortgate, elsewhere, tmp_path):
    data, study_file = write_files(elsewhere / "data")
    subprocess.run([cohortgate, "import", data, "--study", study_file], check=True)
    subprocess.run(
        [cohortgate, "export", STUDY, "--cohort", "1", "--sections", "--output", "1.docx"], check=True
    )
    assert STUDY in ZipFile("1.docx").read("word/document.xml").decode()
    with serving(tmp_path / "log", [cohortgate], elsewhere) as server:
        assert "Password" in http_to(server).get("/sign-in").text
        assert server.status("/assets/base.css") == 200


def test_the_wsgi_application(cohortgate):
    code = "from app import server; print(server.test_client().get('/readyz').text)"
    assert subprocess.check_output([cohortgate.with_name("python"), "-I", "-c", code], text=True) == "ok\n"


def test_the_demo_starts(cohortgate, elsewhere):
    """On a store that is there already: simulating the studies would take a minute."""
    home = Path(os.environ["COHORTGATE_HOME"]) / "demo"
    demo_folder(home, utc_now(), lambda folder, _: site_in(folder).database.close())
    with subprocess.Popen(
        [cohortgate, "demo", "--port", "0", "--no-browser"], stdout=subprocess.PIPE
    ) as demo:
        try:
            port = int(demo.stdout.readline().rpartition(b":")[2].strip(b"/\n"))
            assert http_to(SimpleNamespace(port=port)).get("/readyz").text == "ok"
        finally:
            demo.terminate()


def test_every_worked_example_passes_and_no_store_is_opened(cohortgate, elsewhere):
    subprocess.run([cohortgate, "validate"], check=True)
    (report,) = elsewhere.glob("cohortgate-validation-*.pdf")
    text = "".join("".join(page.extract_text() for page in PdfReader(report).pages).split())
    assert "examplespassed" in text and "FAILED" not in text
    assert cohortgate.parents[1].name in text and f"Python{sys.version.split()[0]}" in text
    assert not Path(os.environ["COHORTGATE_HOME"]).exists()
