"""`cohortgate init`"""

import argparse
import sys
from pathlib import Path

from analytics.refusal import Refusal
from data.drafting.draft import Answers, draft_study
from data.drafting.matching import propose
from data.drafting.study_templates import TEMPLATES
from data.drafting.workbook import blank_workbook
from data.files.delivery import read_files
from data.intake.problems import Problems


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="files, folders or a zip")
    parser.add_argument(
        "--output", required=True, type=Path, metavar="FILE", help="the file to write; it must be new"
    )
    parser.add_argument(
        "--template", choices=TEMPLATES, help="by default healthy-volunteer if there is placebo, else 3+3"
    )
    parser.add_argument(
        "--blinded", action=argparse.BooleanOptionalAction, help="by default, if there is placebo"
    )
    parser.add_argument("--id", default="", help="the study's id, if the files do not carry it")
    parser.add_argument(
        "--workbook", action="store_true", help="write a blank Excel workbook for the data instead"
    )


def run(arguments: argparse.Namespace) -> int:
    output = arguments.output
    if bool(arguments.paths) == arguments.workbook:
        raise Refusal("Name either the data's files, or --workbook for a blank workbook.")
    if arguments.workbook:
        if output.suffix.lower() != ".xlsx":
            raise Refusal(f"A workbook's name must end in .xlsx, and {output} does not.")
        _write(output, blank_workbook())
        print(f"Wrote the blank workbook {output}.")
        return 0
    delivery = read_files(arguments.paths)
    Problems(delivery.errors).raise_errors()
    answers = Answers(arguments.template, arguments.id, blinded=arguments.blinded)
    draft = draft_study(delivery.sheets, propose(delivery.sheets), answers)
    _write(output, draft.text.encode())
    print(*delivery.unused, *draft.doubts, sep="\n", file=sys.stderr)
    print(f"Wrote {output}. Go through the lines marked CHECK, then run cohortgate check with it.")
    return 0


def _write(path: Path, content: bytes) -> None:
    try:
        if path.is_file() and path.stat().st_size:
            raise Refusal(f"{path} exists already, and was left as it is. Name another file.")
        path.write_bytes(content)
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}.") from error
