"""The simulated studies as test data. Their last cut-off is always on `LAST_DAY`."""

import shutil
from contextlib import closing
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from analytics.study_data import StudyData
from cli.demo.home import build_aside, edition
from cli.demo.playback import play, set_up
from data.demo.history import Transfer
from data.demo.simulation import simulate
from data.demo.studies import DEMOS
from data.demo.transfers import write_transfer
from data.intake.transfer import read_transfer
from review.site import site_in
from tests.support.project import ROOT

LAST_DAY = date(2026, 6, 17)
# Playing a history takes seconds, so test processes and runs share the result until the code changes.
_PLAYED = ROOT / ".pytest_cache" / "demo-sites"


def write_demo(study_id, folder, permutation=0, cut=-1):
    """Write a cut's SDTM files to `folder/sdtm` and the study file to `folder/study.toml`; return the cut-off.

    A `permutation` other than 0 moves the allocation within cohorts, and nothing that a blinded reader sees.
    """
    demo = DEMOS[study_id]
    transfers = [step for step in demo.history if isinstance(step, Transfer)]
    cutoff = transfers[cut].cutoff(LAST_DAY)
    write_transfer(simulate(demo, LAST_DAY, permutation), cutoff, folder / "sdtm")
    (folder / "study.toml").write_text(demo.study_text, encoding="utf-8")
    return cutoff


def demo_transfer(study_id, permutation=0, cut=-1):
    return _transfer(study_id, permutation, cut)


@cache
def _transfer(study_id, permutation, cut):
    with TemporaryDirectory() as name:
        cutoff = write_demo(study_id, Path(name), permutation, cut)
        return read_transfer(
            [Path(name) / "sdtm"], DEMOS[study_id].study, cutoff=cutoff, now=datetime.now(UTC)
        )


@cache
def demo_data(study_id, *, unblinded=False, permutation=0, cut=-1):
    """The latest cut as the committee reads it or, if `unblinded`, as the unblinded statistician does."""
    study, transfer = DEMOS[study_id].study, demo_transfer(study_id, permutation, cut)
    tables = {**transfer.open, **(transfer.restricted if unblinded else {})}
    return StudyData(study, transfer.cutoff, tables, blinded=study.blinded and not unblinded)


def demo_site(folder, *study_ids, permutation=0):
    """A demo site of the caller's own with these studies (by default all) and their history.

    Its accounts are named as `Role` names them, with `administrator`; their password is `DEMO_PASSWORD`.
    """
    study_ids = study_ids or tuple(DEMOS)
    played = _PLAYED / edition() / f"{'_'.join(study_ids)}_{permutation}"
    if not played.exists():
        for outdated in set(_PLAYED.glob("*")) - {played.parent}:
            shutil.rmtree(outdated, ignore_errors=True)
        build_aside(played, lambda draft: _play(draft, study_ids, permutation))
    shutil.copytree(played, folder, dirs_exist_ok=True)
    return site_in(folder, demo=True)


def _play(folder, study_ids, permutation):
    site, demos = site_in(folder, demo=True), [DEMOS[study_id] for study_id in study_ids]
    with closing(site.database):
        set_up(site, demos, LAST_DAY)
        for demo in demos:
            play(site, demo, LAST_DAY, permutation)
