"""A fresh worker's first page against the same page again: `python -m benchmarks.first_page PILOT_FOLDER`.

Each round starts `cohortgate serve` with one worker on loopback. The reader has signed in to an earlier server, so
the worker has answered nothing but `/readyz`. Fails above 3 times.
"""

import argparse
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.harness import Pilot, medians, use_home, within
from review.site import Site
from tests.support.client import Client, text_of
from tests.support.servers import http_to, serving

MOST_RATIO = 3
_REPEATS = 9


def page_seconds(reader: Client, href: str) -> float:
    """The requests that a browser makes for a page, once it holds the scripts and styles."""
    start = perf_counter()
    answers = [reader.http.get(path) for path in (href, "/_dash-layout", "/_dash-dependencies")]
    page = reader.page(href)
    taken = perf_counter() - start
    if any(answer.status_code != 200 for answer in answers) or "Nothing to show" in text_of(page):
        sys.exit(f"{href} was not drawn.")
    return taken


def one_round(site: Site, href: str, log: Path) -> dict[str, float]:
    reader, start = Client(site, "member"), perf_counter()
    with serving(log) as server:
        ready, signed_in, reader.http = perf_counter() - start, reader.http, http_to(server)
        for name in ("session", "_csrf_token"):
            reader.http.set_cookie(name, signed_in.get_cookie(name).value)
        first = page_seconds(reader, href)
        again = median(page_seconds(reader, href) for _ in range(_REPEATS))
    return {"ready": ready, "first": first, "again": again}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=Pilot.at)
    parser.add_argument("--rounds", type=int, default=3)
    arguments, met = parser.parse_args(), []
    with TemporaryDirectory() as name:
        home = Path(name)
        use_home(home)
        site, cohort = arguments.pilot.site(home)
        for page, href in (("Studies", "/"), ("Cohort summary", cohort)):
            taken = medians([one_round(site, href, home / "log") for _ in range(arguments.rounds)])
            met.append(within(page, taken["first"], taken["again"], MOST_RATIO))
    print(f"The server was ready {taken['ready']:.1f} s after its start.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
