"""The dose levels and cohorts as two tables of fields, each with empty rows to add to it."""

import re
from itertools import count, islice

from analytics.study.definition import Study
from components import fields
from components.forms import Entries
from components.widgets import Content, card, muted, notice, plain_table
from reports.results import Tone
from review.study_edits import Values, levels_to_fill, with_rows, with_values

_SPARE, _FEWEST_ROWS = 3, 8


def ladder_fields(study: Study, text: str) -> list[Content]:
    taken, unknown = [level.id for level in study.dose_levels], levels_to_fill(text)
    ids = [
        *taken,
        *islice((f"DL{n}" for n in count(len(taken) + 1) if f"DL{n}" not in taken), _spare(len(taken))),
    ]
    has_arms = any(study.arms)
    levels = [_level(study, position, name, name in unknown, has_arms) for position, name in enumerate(ids)]
    cohorts = [
        _cohort(study, position, ids) for position in range(len(study.cohorts) + _spare(len(study.cohorts)))
    ]
    titles = ["Cohort", "Dose level", "Size", *["On placebo"] * _has_placebo(study)]
    return [
        card(
            "Dose levels",
            muted("From the lowest to the highest. A row without a dose is left out."),
            plain_table(["Level", "Dose", "Unit", *["Arm"] * has_arms], levels, ""),
        ),
        card(
            "Cohorts",
            muted(
                "Name each as the data do. Its size is the number of evaluable participants needed before "
                "escalating. A row without a name is left out."
            ),
            notice(
                "The data name no cohorts. Check each cohort's participants: a draft puts everyone in the first.",
                tone=Tone.WATCH,
            )
            if study.cohort_members
            else None,
            plain_table([*titles, *["Participants"] * bool(study.cohort_members)], cohorts, ""),
        ),
    ]


def with_ladder(text: str, study: Study, entries: Entries) -> str:
    levels = [(n, _level_values(entries, n)) for n in _filled(entries, "dose", len(study.dose_levels))]
    cohorts = [(n, _cohort_values(entries, n)) for n in _filled(entries, "cohort", len(study.cohorts))]
    text = with_rows(with_rows(text, "dose_levels", levels), "cohorts", cohorts)
    if not study.cohort_members:
        return text
    members = {
        row["id"]: re.findall(r"[^,;\s](?:[^,;\n]*[^,;\s])?", entries[f"members-{n}"]) for n, row in cohorts
    }
    return with_values(text, {"cohort_members": {name: group for name, group in members.items() if group}})


def _spare(present: int) -> int:
    return max(_SPARE, _FEWEST_ROWS - present)


def _has_placebo(study: Study) -> bool:
    return study.blinded or any(cohort.placebo is not None for cohort in study.cohorts)


def _level(study: Study, n: int, name: str, is_unknown: bool, has_arms: bool) -> list[Content]:
    level, is_spare = study.dose_levels[min(n, len(study.dose_levels) - 1)], n >= len(study.dose_levels)
    dose = "" if is_spare or is_unknown else f"{level.dose:.15g}"
    return [
        [fields.hidden(f"level-{n}", name), name],
        fields.cell(f"dose-{n}", f"Dose of {name}", dose, kind="number", required=is_unknown),
        fields.cell(f"unit-{n}", f"Unit of {name}", level.unit),
        *[fields.cell(f"arm-{n}", f"Arm of {name}", level.arm)] * has_arms,
    ]


def _cohort(study: Study, n: int, levels: list[str]) -> list[Content]:
    beyond = max(0, n + 1 - len(study.cohorts))
    cohort, row = study.cohorts[n - beyond], f"in row {n + 1}"
    level = levels[min(levels.index(cohort.dose_level) + beyond, len(levels) - 1)]
    placebo = "" if cohort.placebo is None else str(cohort.placebo)
    members = "" if beyond else ", ".join(study.cohort_members.get(cohort.id, ()))
    return [
        fields.cell(f"cohort-{n}", f"Cohort {row}", "" if beyond else cohort.id),
        fields.cell(f"at-{n}", f"Dose level {row}", level, options={name: name for name in levels}),
        fields.cell(f"size-{n}", f"Size {row}", str(cohort.size), kind="number"),
        *[fields.cell(f"placebo-{n}", f"On placebo {row}", placebo, kind="number")] * _has_placebo(study),
        *[fields.cell(f"members-{n}", f"Participants {row}", members, kind="textarea")]
        * bool(study.cohort_members),
    ]


def _filled(entries: Entries, name: str, present: int) -> list[int]:
    return [n for n in range(present + _spare(present)) if entries[f"{name}-{n}"].strip()]


def _level_values(entries: Entries, n: int) -> Values:
    dose = entries.number(f"dose-{n}")
    return {
        "id": entries[f"level-{n}"],
        "dose": int(dose) if dose.is_integer() else dose,
        "unit": entries[f"unit-{n}"].strip(),
        "arm": entries[f"arm-{n}"].strip() or None,
    }


def _cohort_values(entries: Entries, n: int) -> Values:
    size, placebo = (
        entries.whole_number(name) if entries[name] else None for name in (f"size-{n}", f"placebo-{n}")
    )
    return {
        "id": entries[f"cohort-{n}"].strip(),
        "dose_level": entries[f"at-{n}"],
        "size": size,
        "placebo": placebo,
    }
