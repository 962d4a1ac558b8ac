"""What the data say of their study: its id, its cohorts and their doses. Nothing here is about one participant."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from analytics.study.mapping import TableMapping
from data.files.cells import Cells
from data.files.sheet import Sheet
from data.intake.domains import COHORT_SHEET, SUPPLEMENT, recognise
from data.intake.mapping import is_for, mapped
from data.intake.number_columns import with_units_apart
from data.intake.numbers import plain_number, read_number

# Under the blind, the dose of a cohort with fewer would tell who among them is on active drug.
_FEWEST_TO_HIDE_IN = 4
_COHORT_NAME = re.compile(r"\w*COHORT\w*|COH")
_COHORT_WORD = re.compile(r"(?i)^cohort ?(?=[^\W_])")
_NO_COHORT = ("", ".", "NA")


@dataclass(frozen=True)
class CohortFound:
    """`dose` is the one that most of its participants received; None if the data do not tell."""

    id: str
    dose: float | None
    unit: str


@dataclass(frozen=True)
class Survey:
    """Without a `cohort_column`, everyone is in one cohort and `members` lists them."""

    study_id: str
    cohort_column: str | None
    cohorts: tuple[CohortFound, ...]
    members: tuple[str, ...]


def tables_in(sheets: Sequence[Sheet], mappings: Sequence[TableMapping]) -> dict[str, Cells]:
    """The sheets by domain, under SDTM names but not cleaned."""
    found = defaultdict(list)
    for sheet in sheets:
        own = [(mapping.domain, mapped(mapping, sheet)) for mapping in mappings if is_for(mapping, sheet)]
        for domain, cells in own or [(recognise(sheet) or "", sheet.cells)]:
            found[domain].append(cells.assign({"USUBJID": cells["USUBJID"].otherwise(cells["SUBJID"])}))
    return {domain: Cells.stacked(parts) for domain, parts in found.items() if domain}


def has_placebo(tables: dict[str, Cells]) -> bool:
    columns = (tables.get(domain, Cells.empty())[name] for domain, name in (("dm", "ARM"), ("ex", "EXTRT")))
    return any("placebo" in text.lower() for column in columns for text in column.values)


def survey(tables: dict[str, Cells], blinded: bool) -> Survey:
    dm, ex = tables["dm"], tables.get("ex", Cells.empty())
    column, named = _cohort_of(tables, blinded)
    dosed, everyone = set(ex["USUBJID"].given), dm["USUBJID"].given
    if column is None:
        named = dict.fromkeys(everyone, "1")
    members = defaultdict(set)
    for participant, cohort in named.items():
        if participant in dosed or not dosed & named.keys():
            members[_COHORT_WORD.sub("", cohort)].add(participant)
    cohorts = [
        _cohort(name, ex.take(ex["USUBJID"].among(members[name])), blinded)
        for name in sorted(members, key=_natural)
    ]
    ids = Counter(text for table in (dm, ex) for text in table["STUDYID"].texts() if text)
    return Survey(
        max(ids, key=ids.__getitem__, default=""),
        column,
        tuple(cohorts),
        () if column else tuple(sorted(everyone)),
    )


def _cohort_of(tables: dict[str, Cells], blinded: bool) -> tuple[str | None, dict[str, str]]:
    """The likeliest cohort column, and each participant's value in it."""
    dm, qualifiers = tables["dm"], tables.get(SUPPLEMENT, Cells.empty())
    candidates = [
        (name, table, name)
        for table in (dm, tables.get(COHORT_SHEET, Cells.empty()))
        for name in sorted(filter(_COHORT_NAME.fullmatch, table.columns), key=len)
    ]
    candidates += [
        (name, qualifiers.take(qualifiers["QNAM"].among([name])), "QVAL")
        for name in sorted(filter(_COHORT_NAME.fullmatch, qualifiers["QNAM"].values), key=len)
    ]
    candidates += [] if blinded else [(name, dm, name) for name in ("ACTARM", "ARM")]
    for name, table, source in candidates:
        stated = table.take(~table[source].among(_NO_COHORT))
        if len(stated):
            return name, dict(zip(stated["USUBJID"].texts(), stated[source].texts(), strict=True))
    return None, {}


def _cohort(name: str, ex: Cells, blinded: bool) -> CohortFound:
    """Of doses that are as common as each other the highest is taken: the others may be priming doses."""
    ex = ex.take(~ex["EXCAT"].where(re.compile("(?i)background|condition|lymphodep|premed").search))
    ex = with_units_apart(ex, "EXDOSE", "EXDOSU")
    doses = (
        ex["EXDOSE"]
        .mapped(lambda text: plain_number(text, ".") or plain_number(text, ",") or "")
        .numbers(read_number)
    )
    given = set(zip(ex["USUBJID"].texts(), doses.tolist(), ex["EXDOSU"].texts(), strict=True))
    counts = Counter((dose, unit) for _, dose, unit in given if dose > 0 or (dose == 0 and not blinded))
    ranked = sorted(counts, key=lambda amount: (amount[0] > 0, counts[amount], amount))
    if not ranked or (blinded and (len(ex["USUBJID"].values) < _FEWEST_TO_HIDE_IN or counts[ranked[-1]] < 2)):
        return CohortFound(name, None, "")
    return CohortFound(name, *ranked[-1])


def _natural(text: str) -> list[str]:
    """Cohort 10 follows cohort 9."""
    return [piece.zfill(9) if piece.isdigit() else piece for piece in re.split(r"(\d+)", text)]
