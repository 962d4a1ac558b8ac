"""Takes the manual's pictures from the demo, in the browser that the tests use."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from dash.testing.application_runners import ThreadedRunner
from dash.testing.composite import DashComposite

from review.site import utc_now
from tests.support.browser import Browser, chrome_options
from tests.support.demo import LAST_DAY, demo_site

FOLDER = Path(__file__).parents[1] / "images"
# Name: who looks, and at which page.
PICTURES = {
    "cohort": ("member", "/studies/SIM-SAD/cohorts/2"),
    "participant": ("member", "/studies/SIM-SAD/participants/SIM-SAD-205"),
    "escalation": ("investigator", "/studies/SIM-BOIN/cohorts/4/escalation"),
}


@contextmanager
def browsing(*study_ids: str) -> Iterator[Browser]:
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    with (
        TemporaryDirectory() as folder,
        ThreadedRunner() as runner,
        DashComposite(runner, browser="chrome", options=[chrome_options()], download_path=folder) as duo,
    ):
        site = demo_site(Path(folder, "site"), *study_ids)
        since_the_cut = utc_now() - datetime.combine(LAST_DAY + timedelta(days=1), time(14), UTC)
        site.clock = lambda: utc_now() - since_the_cut
        yield Browser(duo).serve(site)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with browsing("SIM-SAD", "SIM-BOIN") as browser:
        browser.resize(1360, 900)
        for name, (username, address) in PICTURES.items():
            browser.sign_in(username, address)
            browser.screenshot(FOLDER / f"{name}.png")


if __name__ == "__main__":
    main()
