"""`cohortgate import`"""

import argparse
import sys

from analytics.refusal import Refusal
from analytics.wording import counted, day_and_time
from cli.transfer_options import add_transfer_options, cutoff_of, study_file_of
from review.actor import OPERATOR
from review.revisions import Change
from review.site import open_site
from review.transfers.importing import Shrunk, import_cut


def configure(parser: argparse.ArgumentParser) -> None:
    add_transfer_options(parser)


def run(arguments: argparse.Namespace) -> int:
    study_file, cutoff = study_file_of(arguments), cutoff_of(arguments)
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
