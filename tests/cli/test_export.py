import pytest

from cli.main import main
from review.actor import OPERATOR
from review.snapshots import download, snapshots_of
from tests.reports.paper.samples import pdf_text
from tests.support.small_study import STUDY, small_study


def test_the_file_written_is_the_one_stored(tmp_path):
    site, path = small_study(tmp_path).site, tmp_path / "review.PDF"
    assert main(["export", STUDY, "--cohort", "1", "--output", str(path), "--sections", "dlt"]) == 0
    (snapshot,) = snapshots_of(site, OPERATOR, STUDY)
    assert path.read_bytes() == download(site, OPERATOR, STUDY, snapshot.id)[1]
    assert "Escalate to DL2 (20 mg)" in pdf_text(path.read_bytes())
    assert main(["verify", str(path)]) == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--cohort 9 --output a.pdf", 'no cohort "9"'),
        ("--cohort 1 --output a.txt", "must end in .pdf, .docx or .xlsx"),
        ("--cohort 1 --output absent/a.pdf", "no folder absent"),
        ("--cohort 1 --output a.pdf --sections lab", 'no section "lab"'),
        ("--cumulative --output a.pdf --columns treatment", 'cannot be split by "treatment"'),
    ],
)
def test_bad_input_is_refused_and_nothing_is_stored(tmp_path, monkeypatch, capsys, words, cause):
    site = small_study(tmp_path).site
    monkeypatch.chdir(tmp_path)
    assert main(["export", STUDY, *words.split()]) == 2
    assert cause in capsys.readouterr().err
    assert snapshots_of(site, OPERATOR, STUDY) == []
