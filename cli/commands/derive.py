"""`cohortgate derive`"""

import sys
from argparse import ArgumentParser, Namespace

from analytics.datasets import DATASETS, dataset
from reports.spreadsheet import frame_as_csv
from review.actor import OPERATOR
from review.audit import record_view
from review.reading import open_study
from review.site import open_site


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="the study's id")
    parser.add_argument(
        "dataset", type=str.lower, choices=DATASETS, metavar="DATASET", help="one of %(choices)s"
    )


def run(arguments: Namespace) -> int:
    site = open_site()
    reading = open_study(site, OPERATOR, arguments.study)
    table = dataset(reading.data, arguments.dataset, reading.record.pk.rulings)
    record_view(site, reading, f"the data set {arguments.dataset}")
    sys.stdout.write(frame_as_csv(table))
    return 0
