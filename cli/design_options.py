"""The options that choose a design and its dose levels. Every study-file parameter is one of them."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from pathlib import Path

from analytics.designs.design import Design
from analytics.designs.entry import BadEntry, design_over, levels_from, read_entries, split_list
from analytics.designs.registry import DESIGNS, design_from
from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.study.design import DesignSettings
from analytics.study.ladder import DoseLevel
from analytics.study.settings import Settings
from analytics.wording import listed
from cli.files import content_of

_HELP = {
    "method": f"The design: {listed(DESIGNS, 'or')}.",
    "prior_means": "Prior means of the BLRM's intercept and log slope, as in --prior-means=-0.85,0.",
    "table": "A protocol's printed table, which governs: its three rows, as in 0,0,0/1,1,2/NA,NA,3.",
}


def option_name(field: str) -> str:
    return f"--{field.replace('_', '-')}"


def whole_numbers(text: str) -> list[int]:
    words = split_list(text)
    if not words or not all(word.isdecimal() for word in words):
        raise ArgumentTypeError("give whole numbers from 0, one for each dose level, as in 3,6,3")
    return [int(word) for word in words]


def add_options(parser: ArgumentParser, title: str, model: type[Settings]) -> None:
    group = parser.add_argument_group(title)
    for name, field in sorted(model.model_fields.items(), key=lambda entry: entry[0] != "method"):
        summary = _HELP.get(name, field.description)
        if field.annotation is bool:
            group.add_argument(option_name(name), action=BooleanOptionalAction, help=summary)
        else:
            group.add_argument(option_name(name), metavar="X", help=summary)


def add_design_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--study", type=Path, metavar="FILE", help="take the design and levels from a study file"
    )
    parser.add_argument("--arm", help="which of its escalation arms (default: the first)")
    parser.add_argument("--start", type=int, default=1, help="the starting dose level (default 1)")
    parser.add_argument(
        "--amounts", help="the doses, for BLRM, as in 10,20,35 (default: each twice the last)"
    )
    add_options(parser, "design", DesignSettings)


def chosen_design(
    arguments: Namespace, doses: int | None, cohorts: int | None = None
) -> tuple[Design, tuple[DoseLevel, ...]]:
    """Options override the study file. The levels are empty if nothing says how many there are."""
    if not (arguments.method or arguments.study):
        raise BadEntry("method", f"Choose {listed(DESIGNS, 'or')}, or give a study file with --study.")
    study = _read_study(arguments.study) if arguments.study else None
    entries = study.design.model_dump(exclude_defaults=True) if study else {}
    given = {name: getattr(arguments, name) for name in DesignSettings.model_fields}
    entries |= {name: value for name, value in given.items() if value is not None}
    settings = read_entries(DesignSettings, entries)
    if cohorts is not None:
        if cohorts < 1:
            raise BadEntry("cohorts", "A trial has at least one cohort.")
        settings = settings.model_copy(update={"max_participants": cohorts * settings.cohort_size})
    if study:
        levels = _levels_of(study, arguments.arm)
    elif doses is None and not arguments.amounts:
        return design_from(settings), ()
    else:
        levels = levels_from(doses, arguments.start, arguments.amounts or "")
    if doses not in (None, len(levels)):
        raise Refusal(f"The study has {len(levels)} dose levels, not {doses}.")
    return design_over(settings, levels), levels


def _read_study(path: Path) -> Study:
    from data.study_file import read_study  # only now: it takes longer to load than a table to print

    return read_study(content_of(path), path.name).study


def _levels_of(study: Study, arm: str | None) -> tuple[DoseLevel, ...]:
    if arm is not None and arm not in study.arms:
        raise BadEntry("arm", f"The study has {listed(filter(None, study.arms)) or 'no arms'}.")
    return study.levels_in(arm or study.arms[0])
