"""`cohortgate restore`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from analytics.refusal import Refusal
from cli.commands.verify import report
from review.backups import restore
from review.site import existing_secret, open_site


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that `cohortgate backup` wrote")
    parser.add_argument("--replace", action="store_true", help="discard all that the store holds now")


def run(arguments: Namespace) -> int:
    if existing_secret() is None:
        raise Refusal(
            "A backup needs the secret key of the site that it came from. "
            "Set COHORTGATE_SECRET_KEY, or put that site's secret.key into the folder COHORTGATE_HOME."
        )
    result = restore(open_site(), arguments.file, replace=arguments.replace)
    print("Nothing was restored." if result.faults else f"Restored {arguments.file}.", file=sys.stderr)
    return report(result)
