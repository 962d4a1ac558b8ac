"""Designs' operating characteristics side by side, as results."""

from collections.abc import Iterator

from analytics.designs.comparison import Comparison
from analytics.designs.design import Design
from analytics.designs.simulation.scenario import Characteristics, Scenario
from analytics.wording import MISSING, fixed, listed, number, percent
from reports.charts import Axis, Bars, Chart, Panel
from reports.results import Cell, Column, Row, Table, Tone

_TRUE_MTD = (
    "The MTD is the maximum tolerated dose. The true MTD of a scenario is the level whose true DLT rate is nearest "
    "the target; there is none if the lowest level is more than 10 points above it."
)


def overview(comparison: Comparison) -> Table:
    timed = any(found.duration for design in comparison.designs for found in comparison.results(design))
    columns = (
        Column("Design"),
        *(Column(title, "Trials that end, %", True) for title in ("Correctly", "Too high", "Too low")),
        *(
            Column(title, "Participants per trial", True)
            for title in ("In all", "Above the MTD", "With a DLT")
        ),
        *[Column("Length, DLT windows", numeric=True)] * timed,
    )
    rows = []
    for heading, mtd, results in _by_scenario(comparison):
        rows.append(heading)
        for design, found in results:
            shares = (found.no_mtd, *found.selected)
            values = (
                *(100 * share for share in (shares[mtd], sum(shares[mtd + 1 :]), sum(shares[:mtd]))),
                *(sum(found.participants), sum(found.participants[mtd:]), sum(found.dlts)),
                *[found.duration] * timed,
            )
            rows.append(Row((Cell(design.name), *map(_figure, values)), indent=1))
    notes = (
        "Operating characteristics are what a design does on average, over many trials with the same true DLT rates.",
        "A trial ends correctly if it selects the true MTD, or selects none when there is none. Too low includes "
        "ending without an MTD.",
        _TRUE_MTD,
        *["Length is simulated only for the designs that depend on timing."] * timed,
    )
    return Table(columns, tuple(rows), "No design is chosen.", (*notes, *_sources(comparison)))


def by_level(comparison: Comparison) -> Table:
    names = [level.id for level in comparison.levels]
    columns = (
        Column("Design"),
        Column("Figure"),
        *(Column(name, numeric=True) for name in (*names, "No MTD")),
    )
    rows = []
    for heading, mtd, results in _by_scenario(comparison):
        rows.append(heading)
        for design, found in results:
            selected = [
                _figure(100 * share, Tone.ACCENT if dose == mtd else Tone.PLAIN)
                for dose, share in (*enumerate(found.selected, 1), (0, found.no_mtd))
            ]
            rows.append(Row((Cell(design.name), Cell("Selected as the MTD, %"), *selected), indent=1))
            for title, means in (("Mean participants", found.participants), ("Mean DLTs", found.dlts)):
                rows.append(Row((Cell(""), Cell(title), *map(_figure, means), Cell(MISSING)), indent=1))
    notes = (_TRUE_MTD, *_sources(comparison), *map(_settings, comparison.designs))
    return Table(columns, tuple(rows), "No design is chosen.", notes)


def selection_chart(comparison: Comparison) -> Chart:
    panels = []
    for index, scenario in enumerate(comparison.scenarios):
        names = [
            f"{level.id} ({percent(rate)})"
            for level, rate in zip(comparison.levels, scenario.rates, strict=True)
        ]
        names.append("No MTD")
        bars = []
        for series, design in enumerate(comparison.designs):
            found = comparison.results(design)[index]
            shares = (*found.selected, found.no_mtd)
            notes = (f"{design.name}, {name}: {percent(s, 1)}" for name, s in zip(names, shares, strict=True))
            lengths = tuple(100 * share for share in shares)
            bars.append(
                Bars(tuple(range(len(names))), lengths, label=design.name, series=series, notes=tuple(notes))
            )
        x, y = Axis("Dose level (true DLT rate)", tuple(names)), Axis("Trials, %", limits=(0, 100))
        panels.append(Panel(x, y, tuple(bars), title=_title(comparison, index + 1, scenario), height=0.8))
    summary = "The share of trials in which each design selects each dose level as the MTD, by scenario."
    return Chart(tuple(panels), summary, columns=2 if len(comparison.levels) <= 6 and len(panels) > 1 else 1)


def _by_scenario(comparison: Comparison) -> Iterator[tuple[Row, int, list[tuple[Design, Characteristics]]]]:
    for index, scenario in enumerate(comparison.scenarios):
        rates = ", ".join(f"{number(100 * rate)}%" for rate in scenario.rates)
        heading = Row(
            (Cell(f"{_title(comparison, index + 1, scenario)}; true DLT rates {rates}"),), heading=True
        )
        results = [(design, comparison.results(design)[index]) for design in comparison.designs]
        yield heading, comparison.true_mtd(scenario), results


def _title(comparison: Comparison, position: int, scenario: Scenario) -> str:
    mtd = comparison.true_mtd(scenario)
    return f"Scenario {position}: " + (
        f"the true MTD is {comparison.levels[mtd - 1].id}" if mtd else "no true MTD"
    )


def _figure(value: float | None, tone: Tone = Tone.PLAIN) -> Cell:
    return Cell(fixed(value, 1), value, tone=tone)


def _sources(comparison: Comparison) -> Iterator[str]:
    run = comparison.run
    yield f"The target DLT rate is {number(100 * comparison.target)}%, and trials start at DL{run.start}."
    sampled = [design.name for design in comparison.designs if comparison.results(design)[0].trials]
    if exact := [design.name for design in comparison.designs if design.name not in sampled]:
        yield f"{listed(exact)}: calculated exactly, over every course that a trial can take."
    if sampled:
        yield (
            f"{listed(sampled)}: {run.trials:,} simulated trials, seed {run.seed}. Chance moves a percentage by "
            f"up to {fixed(98 / run.trials**0.5, 1)} points (95% margin)."
        )
    scenario = comparison.scenarios[0]
    if any(design.time_to_event or design.backfills for design in comparison.designs):
        yield f"On average {number(scenario.accrual)} participants arrive during one DLT window."
    for title, rates in (("Grade 2", scenario.grade_2_rates), ("Response", scenario.response_rates)):
        if rates:
            yield f"{title} rates by level: {', '.join(map(percent, rates))}."


def _settings(design: Design) -> str:
    fields = type(design.parameters).model_fields
    given = design.parameters.model_dump(exclude_defaults=True, exclude={"method"})
    settings = [f"{fields[name].title}: {_worded(value)}" for name, value in given.items()]
    return f"{design.name}. {'. '.join(settings)}. Otherwise its defaults."


def _worded(value: object) -> str:
    if isinstance(value, dict):
        return " / ".join(map(_worded, value.values()))
    if isinstance(value, tuple):
        return ", ".join(map(_worded, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, float) else str(value)
