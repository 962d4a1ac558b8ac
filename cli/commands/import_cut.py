"""`cohortgate import`"""

import argparse
import sys
from pathlib import Path

from analytics.refusal import Refusal
from analytics.wording import counted, day_and_time
from data.intake.transfer import parse_cutoff
from data.study_file import StudyFile, read_study
from review.actor import OPERATOR
from review.importing import Shrunk, import_cut
from review.revisions import Change
from review.site import open_site


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files, folders or a zip")
    parser.add_argument("--study", required=True, type=Path, metavar="FILE", help="the study file")
    parser.add_argument(
        "--cutoff",
        metavar="ISO",
        help="without a time, the end of that day; by default the latest collection date not in the future",
    )
    parser.add_argument(
        "--accept-shrinkage",
        action="store_true",
        help="confirm that domains, participants or records of the last data cut are rightly gone",
    )


def run(arguments: argparse.Namespace) -> int:
    study_file = study_file_at(arguments.study)
    cutoff = parse_cutoff(arguments.cutoff) if arguments.cutoff else None
    try:
        imported = import_cut(
            open_site(),
            OPERATOR,
            arguments.paths,
            study_file,
            cutoff=cutoff,
            accept_shrinkage=arguments.accept_shrinkage,
        )
    except Shrunk as refusal:
        raise Refusal(f"{refusal}\nIf that is right, import again with --accept-shrinkage.") from refusal
    seen, cut = imported.preview, imported.cut
    messages = [*seen.files, *(f"Finding: {finding.title}. {finding.reason}" for finding in seen.findings)]
    if seen.change is not Change.NONE:
        messages.append(seen.change.value)
    print(*messages, sep="\n", file=sys.stderr)
    if imported.is_new:
        findings = counted(len(seen.findings), "finding")
        print(
            f"Stored data cut {cut.number} of {seen.study.id}: cut-off {day_and_time(cut.cutoff)}, {findings}."
        )
    else:
        print(f"No new data cut: the content is identical to data cut {cut.number} of {seen.study.id}.")
    return 0


def study_file_at(path: Path) -> StudyFile:
    try:
        return read_study(path.read_bytes(), str(path))
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from error
