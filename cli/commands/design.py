"""`cohortgate design`: decision tables, advice, the MTD and simulation, without any stored study."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from dataclasses import asdict

from analytics.designs.boin import Boin
from analytics.designs.decision_table import ROW_TITLES
from analytics.designs.entry import BadEntry, read_entries
from analytics.designs.simulation.run import calculate, simulate
from analytics.designs.simulation.scenario import Scenario
from analytics.designs.trial import MOST_PARTICIPANTS, CohortResult, Trial, parse_history
from analytics.refusal import Refusal
from analytics.wording import MISSING, counted, fixed, percent
from cli.design_options import add_design_options, add_options, chosen_design, option_name, whole_numbers

Answer = tuple[dict[str, object], list[str]]


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, answer: object, summary: str) -> ArgumentParser:
        command = actions.add_parser(name, help=summary, description=summary)
        command.add_argument("--json", action="store_true", help="print JSON")
        command.set_defaults(answer=answer)
        add_design_options(command)
        return command

    table = action("table", _table, "print the decision table")
    table.add_argument("--max-n", type=int, default=12, metavar="N", help="the last column (default 12)")

    advice = action("next", _next, "advise on the next dose")
    advice.add_argument("--doses", type=int, metavar="K", help="the number of dose levels")
    advice.add_argument(
        "--history",
        default="",
        help='cohorts as in "1NNN 2NTN": the level, then N (no DLT), T (DLT), G (grade 2 toxicity) or '
        "P(40%%) (pending, with that much of the window done); a final + marks backfill",
    )

    mtd = action("mtd", _mtd, "select the MTD and estimate each level's DLT rate")
    mtd.add_argument("--n", required=True, type=whole_numbers, help="evaluable participants, as in 3,6,3")
    mtd.add_argument("--dlt", required=True, type=whole_numbers, help="those with a DLT, as in 0,1,2")

    simulation = action("simulate", _simulate, "give the operating characteristics under true DLT rates")
    add_options(simulation, "scenario", Scenario)
    simulation.add_argument("--cohorts", type=int, metavar="C", help="the maximum sample size, in cohorts")
    how = simulation.add_mutually_exclusive_group(required=True)
    how.add_argument("--trials", type=int, metavar="N", help="simulate this many trials")
    how.add_argument("--exact", action="store_true", help="calculate without sampling error")
    simulation.add_argument(
        "--seed", type=int, default=1, help="the same seed gives the same result (default 1)"
    )


def run(arguments: Namespace) -> int:
    try:
        fields, lines = arguments.answer(arguments)
    except BadEntry as error:
        raise Refusal(f"{option_name(error.field)}: {error}" if error.field else str(error)) from None
    print(json.dumps(fields) if arguments.json else "\n".join(lines))
    return 0


def _table(arguments: Namespace) -> Answer:
    design, _ = chosen_design(arguments, None)
    table = design.decision_table()
    if table is None:
        raise Refusal(f"{design.name} has no decision table. Ask for its advice with `design next`.")
    if not 1 <= arguments.max_n <= MOST_PARTICIPANTS:
        raise BadEntry("max_n", f"A table has from 1 to {MOST_PARTICIPANTS:,} columns.")
    rows, columns = table.rows(arguments.max_n), list(range(1, arguments.max_n + 1))
    departures = list(design.departures().values())
    fields: dict[str, object] = {"n": columns, **rows, "departures": departures}
    lines = _aligned(
        [("Evaluable participants", columns), *((ROW_TITLES[name], rows[name]) for name in rows)]
    )
    lines.append("Each entry is a number of participants with a DLT.")
    if isinstance(design, Boin):
        fields = {"lambda_e": design.lambda_e, "lambda_d": design.lambda_d, **fields}
        lines.append(
            f"The parameters escalate at a DLT rate up to {percent(design.lambda_e, 1)}, "
            f"and de-escalate above {percent(design.lambda_d, 1)}."
        )
    return fields, lines + departures


def _next(arguments: Namespace) -> Answer:
    if arguments.doses is None and not (arguments.study or arguments.amounts):
        raise BadEntry("doses", "Give the number of dose levels.")
    design, levels = chosen_design(arguments, arguments.doses)
    trial = parse_history(arguments.history, levels)
    if not design.time_to_event and any(cohort.pending and not cohort.backfill for cohort in trial.cohorts):
        raise BadEntry("history", f"{design.name} decides only when a cohort has no participant pending.")
    advice = design.advise(trial)
    size = f", with {counted(advice.size, 'participant')}" if advice.size else ""
    return asdict(advice), [f"{trial.in_short(advice)}{size}.", *(f"- {reason}" for reason in advice.reasons)]


def _mtd(arguments: Namespace) -> Answer:
    if len(arguments.n) != len(arguments.dlt):
        raise Refusal("--n and --dlt must each have one number for every dose level.")
    design, levels = chosen_design(arguments, len(arguments.n))
    counts = enumerate(zip(arguments.n, arguments.dlt, strict=True), 1)
    cohorts = tuple(CohortResult(dose, n, dlts) for dose, (n, dlts) in counts if n or dlts)
    trial = Trial(levels, cohorts, cohorts[-1].dose if cohorts else 1)
    mtd, estimates = design.mtd(trial), design.estimates(design.tally(trial))
    series = {
        key: (title, [getattr(estimate, name, None) for estimate in estimates])
        for key, name, title in (
            ("estimate", "rate", "Estimated DLT rate"),
            ("ci_low", "low", "95% interval from"),
            ("ci_high", "high", "95% interval to"),
            ("p_overdose", "overdose", "Probability of overdose"),
        )
    }
    rows = [(title, [percent(value) for value in values]) for title, values in series.values()]
    return {"mtd": mtd} | {key: values for key, (_, values) in series.items()}, [
        f"MTD: {trial.name(mtd)}" if mtd else "No dose level qualifies as the MTD.",
        *_aligned([("Dose level", [level.id for level in levels]), *rows]),
    ]


def _simulate(arguments: Namespace) -> Answer:
    scenario = read_entries(Scenario, {name: getattr(arguments, name) for name in Scenario.model_fields})
    design, levels = chosen_design(arguments, len(scenario.rates), arguments.cohorts)
    if arguments.exact:
        found = calculate(design, levels, scenario)
    else:
        found = simulate(design, levels, scenario, arguments.trials, arguments.seed)
    fields = {
        "selection_pct": [round(100 * share, 12) for share in found.selected],
        "no_mtd_pct": round(100 * found.no_mtd, 12),
        "patients": found.participants,
        "dlts": found.dlts,
        "duration_windows": found.duration,
        "trials": found.trials,
        "seed": found.trials and arguments.seed,
    }
    rows = [
        ("Dose level", [level.id for level in levels]),
        ("True DLT rate", [percent(rate) for rate in scenario.rates]),
        ("Selected as the MTD", [percent(share, 1) for share in found.selected]),
        ("Mean participants", [fixed(mean, 1) for mean in found.participants]),
        ("Mean DLTs", [fixed(mean, 1) for mean in found.dlts]),
    ]
    lines = [*_aligned(rows), f"No MTD in {percent(found.no_mtd, 1)} of trials."]
    if found.duration:
        lines.append(f"A trial lasts {fixed(found.duration, 1)} DLT windows on average.")
    source = (
        f"{found.trials:,} simulated trials, seed {arguments.seed}" if found.trials else "exact calculation"
    )
    return fields, [f"{design.name}: {source}", *lines]


def _aligned(rows: Iterable[tuple[str, Sequence[object]]]) -> list[str]:
    texts = {title: [MISSING if cell is None else str(cell) for cell in cells] for title, cells in rows}
    first, width = max(map(len, texts)), max(len(cell) for cells in texts.values() for cell in cells) + 2
    return [
        title.ljust(first) + "".join(cell.rjust(width) for cell in cells) for title, cells in texts.items()
    ]
