"""What a transfer lacks that the last data cut had. Transfers are cumulative, so that is usually a mistake."""

from collections import Counter
from collections.abc import Container, Iterable

import pandas as pd

from analytics.coded_tables import CodedTables
from analytics.wording import counted, listed
from data.intake.domains import domain_name

_NAMED = 8
# Losing one of these would turn a signal into silence.
_VITAL_COLUMNS = ("AEDLT", "AESER", "AETOXGR", "AEREL", "AEOUT", "DTHDTC")
_COMPARED = ("USUBJID", *_VITAL_COLUMNS)


def shrinkage(previous: CodedTables, tables: CodedTables) -> tuple[str, ...]:
    sentences = []
    for domain in sorted(previous):
        before, name = previous.part(domain, _COMPARED), domain_name(domain)
        if domain not in tables:
            sentences.append(
                f"The transfer has no {name}. The last data cut had {counted(len(before), 'record')}."
            )
            continue
        now = tables.part(domain, _COMPARED)
        had, has = _records_each(before), _records_each(now)
        if gone := [who for who in sorted(had) if not has[who]]:
            sentences.append(f"Vanished from {name}: {listed(gone, most=_NAMED)}.")
        if fewer := [f"{who} ({had[who]} to {has[who]})" for who in sorted(had) if 0 < has[who] < had[who]]:
            sentences.append(f"Fewer records in {name}: {listed(fewer, most=_NAMED)}.")
        lost = [c for c in _VITAL_COLUMNS if c in before and c not in now and (before[c] != "").any()]
        if lost:
            sentences.append(f"Columns missing from {name}: {listed(lost)}.")
    return tuple(sentences)


def lost_domains(previous: Iterable[str], present: Container[str]) -> tuple[str, ...]:
    """For restricted domains, of which a blinded reader may know no more than that they came."""
    return tuple(
        f"The transfer has no {domain_name(domain)}, which the last data cut had."
        for domain in sorted(previous)
        if domain not in present
    )


def _records_each(table: pd.DataFrame) -> Counter[str]:
    return Counter(table.USUBJID.to_numpy(object) if "USUBJID" in table else ())
