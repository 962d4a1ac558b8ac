"""`cohortgate backup`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cli.commands.verify import report
from review.backups import back_up
from review.site import open_site


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="where to write it; must not exist")


def run(arguments: Namespace) -> int:
    result = back_up(open_site(), arguments.file)
    print(
        f"Wrote {arguments.file}. It includes unblinded data, and cannot be restored without the secret key.",
        file=sys.stderr,
    )
    return report(result)
