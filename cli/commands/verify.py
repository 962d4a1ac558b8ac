"""`cohortgate verify`"""

import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from analytics.wording import counted
from cli.files import content_of
from review.site import StoreDamaged, open_site
from review.verification import Verification, stored_snapshot, verify


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="a file that should be a stored snapshot"
    )
    parser.add_argument(
        "--head",
        type=_head,
        metavar="ENTRY:SEAL",
        help="an audit entry and its seal, as a snapshot prints them",
    )


def run(arguments: Namespace) -> int:
    content = content_of(arguments.file) if arguments.file else None
    try:
        site = open_site()
        status = report(verify(site, arguments.head))
    except StoreDamaged as damage:
        return report(Verification(0, 0, "", (str(damage),)))
    if status or content is None:
        return status
    entry = stored_snapshot(site, content)
    print(
        f"{arguments.file} is the snapshot of {entry}."
        if entry
        else f"{arguments.file} is not a stored snapshot."
    )
    return 0 if entry else 1


def report(result: Verification) -> int:
    """Print the result, and give its exit status."""
    if result.faults:
        print("Verification failed.", *result.faults, sep="\n")
        return 1
    entries = counted(result.entries, "audit entry", "audit entries")
    print(
        f"Verified {entries} and {counted(result.blobs, 'stored table or file', 'stored tables and files')}."
    )
    if result.head:
        print(f"Head of the audit trail: {result.head}")
    else:
        print("This store is empty. Check COHORTGATE_HOME and COHORTGATE_DATABASE_URL.", file=sys.stderr)
    return 0


def _head(text: str) -> tuple[int, str]:
    match = re.fullmatch(r"(\d{1,12}):([0-9a-f]{12,64})", "".join(text.lower().split()))
    if not match:
        raise ArgumentTypeError("give the entry's number, a colon, and at least 12 characters of its seal")
    return int(match[1]), match[2]
