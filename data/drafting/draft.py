"""Drafts a commented study file from the data and a template."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from analytics.refusal import Refusal
from analytics.wording import listed
from data.drafting.editing import FILL_IN, as_toml, table_text
from data.drafting.matching import Match
from data.drafting.study_templates import TEMPLATES, Template
from data.drafting.survey import CohortFound, Survey, has_placebo, survey, tables_in
from data.files.sheet import Sheet

_HEADING = (
    "# Drafted from the data and a template. The protocol, not this draft, says what the rules are:\n"
    "# go through every line, above all those marked CHECK."
)


@dataclass(frozen=True)
class Answers:
    """What a person has said of the study. Whatever is left out is taken from the data."""

    template: str | None = None
    study_id: str = ""
    title: str = ""
    blinded: bool | None = None
    timezone: str = ""


@dataclass(frozen=True)
class Draft:
    """`doubts` has a sentence for each thing that the data could not settle."""

    text: str
    doubts: tuple[str, ...]


def draft_study(sheets: Sequence[Sheet], proposals: Sequence[Match], answers: Answers) -> Draft:
    """`proposals` are those of `propose`, as they are or as a person corrected them."""
    mappings = list({found.file: found.mapping for found in proposals if found.mapping}.values())
    tables = tables_in(sheets, mappings)
    if "dm" not in tables:
        raise Refusal(
            "No file was recognised as demographics (DM), with a row for each participant. A draft starts from "
            "it. Name that file or worksheet Demographics, and its column of participants Subject ID."
        )
    if answers.template and answers.template not in TEMPLATES:
        raise Refusal(f'There is no template "{answers.template}". Choose {listed(TEMPLATES, "or")}.')
    template = TEMPLATES[answers.template or ("healthy-volunteer" if has_placebo(tables) else "oncology-3+3")]
    # Where there is placebo, a study that is wrongly open cannot be put right afterwards.
    blinded = template.blinded or has_placebo(tables) if answers.blinded is None else answers.blinded
    found = survey(tables, blinded)
    sections = (
        _HEADING,
        _identity(found, answers, template, blinded),
        _ladder(found.cohorts, template, blinded),
        _members(found),
        f"# CHECK: the rules below are those of the template ({template.title}).\n{template.rules}",
        *(table_text(mapping).replace("]]", "]] # CHECK", 1) for mapping in mappings),
    )
    text = "\n\n".join(section.strip() for section in sections if section) + "\n"
    return Draft(text, (*_doubts(found, answers, template), *_doubts_of_files(proposals)))


def _identity(found: Survey, answers: Answers, template: Template, blinded: bool) -> str:
    zone = f"timezone = {as_toml(answers.timezone)}" if answers.timezone else '# timezone = "Europe/London"'
    study_id = answers.study_id or found.study_id
    advice = (
        "must match STUDYID in the files" if study_id else "CHECK: the protocol number; it cannot be changed"
    )
    return (
        "format = 1\n"
        f"id = {as_toml(study_id or 'NEW-STUDY')} # {advice}\n"
        f"title = {as_toml(answers.title or template.title)}\n"
        f"blinded = {as_toml(blinded)} # CHECK: this cannot be changed after the first import\n"
        f"{zone} # of the site; UTC if it is left out\n"
        f"cohort_column = {as_toml(found.cohort_column or 'COHORT')}"
    )


def _ladder(cohorts: Sequence[CohortFound], template: Template, blinded: bool) -> str:
    """A cohort whose dose is unknown gets a level of its own, after the others and at the highest known dose."""
    units = Counter(cohort.unit for cohort in cohorts if cohort.unit)
    unit = as_toml(max(units, key=units.__getitem__, default="mg"))
    doses = sorted({cohort.dose for cohort in cohorts if cohort.dose is not None})
    levels = [f'  {{ id = "DL{n}", dose = {dose:.12g}, unit = {unit} }},' for n, dose in enumerate(doses, 1)]
    placebo = f", placebo = {template.placebo or 0}" if blinded else ""
    rows = []
    for cohort in cohorts:
        if cohort.dose is None:
            level, highest = len(levels) + 1, max(doses, default=0)
            levels.append(f'  {{ id = "DL{level}", dose = {highest:.12g}, unit = {unit} }}, {FILL_IN}')
        else:
            level = doses.index(cohort.dose) + 1
        rows.append(
            f'  {{ id = {as_toml(cohort.id)}, dose_level = "DL{level}", size = {template.size}{placebo} }},'
        )
    return "\n".join(
        (
            "# CHECK: add the levels and cohorts that are planned but not yet dosed. Levels ascend.",
            *("dose_levels = [", *levels, "]"),
            "# CHECK: size is the number of evaluable participants needed before escalating.",
            *("cohorts = [", *rows, "]"),
        )
    )


def _members(found: Survey) -> str:
    if found.cohort_column:
        return ""
    names = "".join(f"  {as_toml(name)},\n" for name in found.members)
    return f'# CHECK: the data name no cohorts. List each cohort\'s participants.\n[cohort_members]\n"1" = [\n{names}]'


def _doubts(found: Survey, answers: Answers, template: Template) -> list[str]:
    doubts = [
        f'The rules and cohort sizes are those of the template "{template.title}". Hold them against the protocol.'
    ]
    doubts.append(
        "The draft has only the doses given so far. Add the planned ones: no other can be recommended."
    )
    if not (answers.study_id or found.study_id):
        doubts.append("The files do not name the study. Fill in its id.")
    if not found.cohort_column:
        doubts.append("The files name no cohorts, so everyone is in cohort 1. Correct cohort_members.")
    if unknown := [cohort.id for cohort in found.cohorts if cohort.dose is None]:
        doubts.append(f"Fill in the dose of cohort {listed(unknown)}: it could not be taken from the data.")
    return doubts


def _doubts_of_files(proposals: Sequence[Match]) -> list[str]:
    doubts: list[str] = []
    for found in proposals:
        doubts += found.doubts
        if found.domain is None:
            doubts.append(f"{found.name} was not recognised. If it is needed, add it to the mapping.")
        if absent := (*found.missing, *found.lacks):
            doubts.append(
                f"No column of {found.name} was matched to {listed(absent, 'or')}. Add it to the mapping."
            )
    return doubts
