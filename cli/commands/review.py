"""`cohortgate review`"""

import json
from argparse import ArgumentParser, Namespace

from reports.summary_text import summary_lines
from review.actor import OPERATOR
from review.audit import record_view
from review.reading import open_study
from review.site import open_site
from review.summary import full_summary_of, summary_of


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="the study's id")
    parser.add_argument("--cohort", required=True, metavar="ID")
    parser.add_argument("--json", action="store_true", help="for programs")


def run(arguments: Namespace) -> int:
    site = open_site()
    reading = open_study(site, OPERATOR, arguments.study)
    record_view(site, reading, f"the review of {reading.study.cohort(arguments.cohort).label}")
    if arguments.json:
        print(json.dumps(summary_of(reading, arguments.cohort), indent=2, allow_nan=False))
        return 0
    print(f"{reading.study.id} ({reading.blinding.lower()}{', simulated data' * reading.study.simulated})")
    for subject, lines in summary_lines(full_summary_of(reading, arguments.cohort)).items():
        print(f"{subject}:", *lines, sep=" " if len(lines) == 1 else "\n  ")
    return 0
