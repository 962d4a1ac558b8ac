"""What an upload's sheets hold, and the first study file that is drafted from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pydantic import ValidationError

from analytics.refusal import Refusal
from analytics.study.mapping import MappingSettings, TableMapping
from data.drafting.draft import Answers, draft_study
from data.drafting.editing import mapping_in, with_mapping
from data.drafting.fields import Field, fields
from data.drafting.matching import Match, match_as, matches, taken_up, with_table, without
from data.drafting.study_templates import TEMPLATES
from data.drafting.survey import has_placebo, tables_in
from data.drafting.workbook import blank_workbook
from data.files.delivery import Delivery, read_files
from data.files.limits import PastLimit
from data.files.sheet import Sheet
from data.intake.domains import holding
from data.intake.mapping import goes_by
from review.actor import Actor
from review.site import Site
from review.transfers.uploads import Upload, choose, sources_of, upload_of

__all__ = ["TEMPLATES", "Answers", "Field", "Match", "blank_workbook", "fields", "holding"]


@dataclass(frozen=True)
class Sheets:
    """`unused` and `errors` have a sentence for each file that gave no sheet."""

    matches: Sequence[Match]
    unused: Sequence[str]
    errors: Sequence[str]


@dataclass(frozen=True)
class _Opened:
    upload: Upload
    delivery: Delivery
    mapping: MappingSettings

    @property
    def matches(self) -> list[Match]:
        return matches(self.delivery.sheets, self.mapping, self.upload.is_first)

    def sheet(self, name: str) -> Sheet:
        for sheet in self.delivery.sheets:
            if sheet.name == name:
                return sheet
        raise Refusal(f"The upload has no sheet {name}.")

    def match(self, name: str, domain: str | None) -> Match:
        sheet, sheets = self.sheet(name), self.delivery.sheets
        present = self.matches[sheets.index(sheet)]
        if domain in (None, present.domain):
            return present
        if domain not in fields():
            raise Refusal("Columns cannot be matched to that kind of data.")
        return match_as(sheet, sheets, domain)


def sheets_of(site: Site, actor: Actor, study_id: str) -> Sheets:
    try:
        opened = _open(site, actor, study_id)
    except PastLimit as refusal:
        return Sheets((), (), (str(refusal),))
    return Sheets(opened.matches, opened.delivery.unused, opened.delivery.errors)


def match_of(site: Site, actor: Actor, study_id: str, name: str, domain: str | None) -> Match:
    """With `domain`, the sheet as it would be read if it held that."""
    return _open(site, actor, study_id).match(name, domain)


def confirm_columns(site: Site, actor: Actor, study_id: str, token: str) -> None:
    """Write into the upload's study file what was proposed for the upload as it stood under `token`."""
    opened = _open(site, actor, study_id)
    if token != opened.upload.choices.token:
        raise Refusal("The upload has changed since this page was drawn. Reload it.")
    mapping = opened.mapping
    for sheet, match in zip(opened.delivery.sheets, opened.matches, strict=True):
        if match.is_new:
            mapping = with_table(mapping, sheet, match.mapping)
    _store(site, actor, opened, mapping, columns_confirmed=True)


def set_columns(
    site: Site, actor: Actor, study_id: str, name: str, domain: str, settings: Mapping[str, object]
) -> None:
    """`settings` are keys of a `[[mapping.tables]]` entry. The sheet's other keys stay as they are."""
    opened = _open(site, actor, study_id)
    match = opened.match(name, domain)
    present = match.mapping or TableMapping(file=match.file, domain=domain)
    try:
        table = TableMapping.model_validate({**present.model_dump(), **settings})
    except ValidationError:
        raise Refusal("This page is out of date. Reload it and try again.") from None
    is_plain = match.mapping is None and table == present
    _store(site, actor, opened, with_table(opened.mapping, opened.sheet(name), None if is_plain else table))


def leave_out(site: Site, actor: Actor, study_id: str, name: str) -> None:
    opened = _open(site, actor, study_id)
    _store(site, actor, opened, without(opened.mapping, opened.sheet(name), opened.delivery.sheets))


def take_up(site: Site, actor: Actor, study_id: str, name: str) -> None:
    opened = _open(site, actor, study_id)
    _store(site, actor, opened, taken_up(opened.mapping, opened.sheet(name)), columns_confirmed=False)


def draft(site: Site, actor: Actor, study_id: str, answers: Answers) -> None:
    """Draft the study's first file. Where there is placebo, an open study has to be meant."""
    opened = _open(site, actor, study_id)
    if not opened.upload.is_first:
        raise Refusal("This study has its study file already. Change it under Study settings.")
    drafted = draft_study(_used(opened), opened.matches, replace(answers, study_id=study_id))
    text = with_mapping(drafted.text, opened.mapping)
    choose(site, actor, opened.upload, text=text, has_rules=True, rules_confirmed=False)


def names_placebo(site: Site, actor: Actor, study_id: str) -> bool:
    """Whether anyone at all is on placebo, which the protocol says too."""
    opened = _open(site, actor, study_id)
    return has_placebo(tables_in(_used(opened), opened.mapping.tables))


def _used(opened: _Opened) -> list[Sheet]:
    unused = opened.mapping.unused
    return [sheet for sheet in opened.delivery.sheets if not any(goes_by(name, sheet) for name in unused)]


def _open(site: Site, actor: Actor, study_id: str) -> _Opened:
    upload = upload_of(site, actor, study_id)
    return _Opened(upload, read_files(sources_of(site, actor, upload)), mapping_in(upload.choices.text))


def _store(site: Site, actor: Actor, opened: _Opened, mapping: MappingSettings, **changes: bool) -> None:
    choose(site, actor, opened.upload, text=with_mapping(opened.upload.choices.text, mapping), **changes)
