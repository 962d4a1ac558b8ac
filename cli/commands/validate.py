"""`cohortgate validate`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from analytics.refusal import Refusal
from cli.files import write_whole
from cli.validation.report import as_document, as_text, line_of, run_examples
from reports.paper.pdf import as_pdf
from review.site import utc_now


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="a .pdf or .txt file; by default a PDF in this folder, named for the time in UTC",
    )


def run(arguments: Namespace) -> int:
    path: Path = arguments.output or Path(f"cohortgate-validation-{utc_now():%Y-%m-%d-%H%M%S}.pdf")
    if path.suffix not in (".pdf", ".txt"):
        raise Refusal(f"{path} must end in .pdf or .txt.")
    if path.exists():
        raise Refusal(f"{path} exists already. Choose another name.")
    report = run_examples()
    print(*map(line_of, report.failures), report.verdict, sep="\n")
    status, content = int(bool(report.failures)), as_text(report).encode()
    if path.suffix == ".pdf":
        try:
            content = as_pdf(as_document(report))
        except Exception as error:  # a copy that cannot make a PDF still owes its report
            print(f"The report could not be set as a PDF: {error}", file=sys.stderr)
            status, path = 1, path.with_suffix(".pdf.txt")
    try:
        write_whole(path, content)
    except OSError as error:
        raise Refusal(f"{path} could not be written: {error.strerror}.") from error
    print(f"Wrote {path}.", file=sys.stderr)
    return status
