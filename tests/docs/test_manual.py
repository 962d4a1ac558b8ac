"""The manual's links, study files and commands."""

import io
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from analytics.grading.scale import Scale
from analytics.study.definition import Study
from cli.main import main
from docs.scripts import study_file_keys
from tests.support.project import ROOT
from tests.support.small_study import PASSWORD, write_files

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
EXAMPLE = "EXAMPLE-101"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language, containing=""):
    chosen = [page for page in PAGES if any(containing in block for block in blocks(page, language))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: str(page.relative_to(ROOT)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", page.read_text(encoding="utf-8"))
    parts = (target.partition("#") for target in targets if "://" not in target)
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


@pages_with("toml")
def test_every_excerpt_fits_into_a_study_file(page):
    whole = tomllib.loads(blocks(ROOT / "docs/study-file.md", "toml")[0])
    for block in blocks(page, "toml"):
        excerpt = tomllib.loads(block)
        if "terms" in excerpt:
            assert Scale.model_validate(excerpt).terms
        else:
            assert Study.model_validate(whole | excerpt).model_fields_set >= excerpt.keys()


@pages_with("sh", "cohortgate ")
def test_every_command_works(page, tmp_path, monkeypatch):
    """Each page starts with `transfer/` and `study.toml` at hand, and imported. Servers are not started."""
    monkeypatch.chdir(tmp_path)
    data, _ = write_files(tmp_path, study_id=EXAMPLE)
    data.rename("transfer")
    for server in ("serve", "demo"):
        monkeypatch.setattr(f"cli.commands.{server}.run", lambda _: 0)
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("cohortgate ")]
    if not any(words[0] == "import" for words in commands):
        assert main(["import", "transfer", "--study", "study.toml"]) == 0
    for words in commands:
        if words[0] == "init":
            Path(words[words.index("--output") + 1]).unlink(missing_ok=True)
        monkeypatch.setattr("sys.stdin", io.StringIO(PASSWORD))
        assert main(words) == 0, words


def test_the_list_of_keys_is_up_to_date():
    written = study_file_keys.PAGE.read_text(encoding="utf-8")
    assert written == study_file_keys.page(), "Run: python -m docs.scripts.study_file_keys"
