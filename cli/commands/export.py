"""`cohortgate export`"""

import os
import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from analytics.refusal import Refusal
from analytics.wording import listed
from cli.files import write_whole
from reports.builder import build_waiting
from reports.selection import column_choices
from reports.snapshot_sections import SECTIONS, section_id, sections_named
from review.actor import OPERATOR
from review.reading import open_study
from review.site import Site, open_site
from review.snapshots import Format, Order, State, download, find_snapshot, request_snapshot


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="the study's id")
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("--cohort", metavar="ID", help="the cohort to review")
    subject.add_argument("--cumulative", action="store_true", help="review all cohorts so far")
    parser.add_argument(
        "--output", metavar="FILE", type=Path, required=True, help="a .pdf, .docx or .xlsx file"
    )
    parser.add_argument(
        "--sections",
        metavar="NAME",
        nargs="*",
        help=f"what follows the summary, all by default: {', '.join(map(section_id, SECTIONS))}",
    )
    parser.add_argument(
        "--columns", metavar="SPLIT", help="the columns of summaries, such as cohorts or levels"
    )
    parser.add_argument("--everything", action="store_true", help="include every listing and every test")


def run(arguments: Namespace) -> int:
    path: Path = arguments.output
    sections = None if arguments.sections is None else tuple(arguments.sections)
    sections_named(sections)
    order = Order(arguments.cohort, _format_of(path), sections, arguments.everything, arguments.columns)
    site = open_site()
    splits = column_choices(open_study(site, OPERATOR, arguments.study), order.cohort)
    if order.columns not in (None, *splits):
        raise Refusal(f'Columns cannot be split by "{order.columns}". Choose {listed(splits, "or")}.')
    content = _built(site, arguments.study, request_snapshot(site, OPERATOR, arguments.study, order))
    try:
        write_whole(path, content)
    except OSError as error:
        raise Refusal(
            f"The snapshot is stored, but {path} could not be written: {error.strerror}."
        ) from error
    print(f"Wrote {path}.", file=sys.stderr)
    return 0


def _format_of(path: Path) -> Format:
    """Refuses a file that could not be written, before anything is stored."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in list(Format):
        raise Refusal(f"{path} must end in {listed((f'.{format}' for format in Format), 'or')}.")
    if not path.parent.is_dir():
        raise Refusal(f"There is no folder {path.parent}.")
    if path.is_dir() or not all(os.access(place, os.W_OK) for place in (path, path.parent) if place.exists()):
        raise Refusal(f"{path} cannot be written.")
    return Format(suffix)


def _built(site: Site, study_id: str, snapshot_id: int) -> bytes:
    build_waiting(site, snapshot_id)
    # A running server may have taken the build first.
    while (snapshot := find_snapshot(site, OPERATOR, study_id, snapshot_id)).state is State.BUILDING:
        time.sleep(0.5)
    if snapshot.state is State.FAILED:
        raise Refusal(snapshot.failure)
    return download(site, OPERATOR, study_id, snapshot_id)[1]
