"""The options that name a transfer, which `import` and `check` share."""

import argparse
from datetime import datetime
from pathlib import Path

from cli.files import content_of
from data.intake.cutoff import parse_cutoff
from data.study_file import StudyFile, read_study


def add_transfer_options(parser: argparse.ArgumentParser) -> None:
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


def study_file_of(arguments: argparse.Namespace) -> StudyFile:
    return read_study(content_of(arguments.study), str(arguments.study))


def cutoff_of(arguments: argparse.Namespace) -> datetime | None:
    return parse_cutoff(arguments.cutoff) if arguments.cutoff else None
