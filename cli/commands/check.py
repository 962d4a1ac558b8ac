"""`cohortgate check`"""

import argparse
from collections.abc import Iterator, Sequence

from analytics.findings import Severity
from analytics.refusal import Refusal
from analytics.wording import counted, day_and_time
from cli.transfer_options import add_transfer_options, cutoff_of, study_file_of
from data.intake.domains import domain_name
from data.intake.transfer import Transfer, read_transfer
from review.actor import OPERATOR
from review.revisions import Change
from review.site import has_store, open_site, utc_now
from review.transfers.importing import Preview, preview

_HEADINGS = {
    Severity.ALERT: "Needs attention",
    Severity.WATCH: "Worth a look",
    Severity.NOTE: "For information",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_transfer_options(parser)


def run(arguments: argparse.Namespace) -> int:
    study_file, cutoff = study_file_of(arguments), cutoff_of(arguments)
    seen: Preview | Transfer
    if has_store():
        seen = preview(open_site(), OPERATOR, arguments.paths, study_file, cutoff=cutoff)
        tables, changes = (
            seen.tables,
            [] if seen.change is Change.NONE else [f"On import: {seen.change.value}"],
        )
        before = dict(seen.previous.rows) if seen.previous else {}
    else:
        seen = read_transfer(arguments.paths, study_file.study, cutoff=cutoff, now=utc_now())
        tables, changes, before = seen.open, [], {}
    sections = {
        "Files": seen.files,
        "Records": [
            f"{len(table):,} of {domain_name(domain)}"
            + f"; the last cut had {before.get(domain, 0):,}" * bool(before)
            for domain, table in tables.items()
        ],
        "Study file": changes,
        **{
            heading: [
                f"{found.title}. {found.reason}"
                for found in seen.findings_by_row
                if found.severity is severity
            ]
            for severity, heading in _HEADINGS.items()
        },
        "Less than in the last data cut": seen.shrinkage,
    }
    print(*_lines(sections), sep="\n")
    if seen.shrinkage and not arguments.accept_shrinkage:
        raise Refusal(
            "This transfer holds less than the last data cut. Importing it needs --accept-shrinkage."
        )
    print(
        f"{study_file.study.id} can be imported: cut-off {day_and_time(seen.cutoff)}, "
        f"{counted(len(seen.findings), 'finding')}. Nothing was stored."
    )
    return 0


def _lines(sections: dict[str, Sequence[str]]) -> Iterator[str]:
    for heading, sentences in sections.items():
        if sentences:
            yield from (heading, *(f"- {sentence}" for sentence in sentences), "")
