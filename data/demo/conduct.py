"""Demographics, disposition and visits."""

import pandas as pd

from data.demo.schedule import Grid
from data.demo.script import DAY, Demo, Exit


def with_screen_failures(demo: Demo, people: pd.DataFrame) -> pd.DataFrame:
    """The roster, and people screened alongside who were never dosed. They have no cohort."""
    count = demo.population.screen_failures
    failed = people.sample(count, random_state=demo.random("screening"))
    failed = failed.set_axis(pd.RangeIndex(9001, 9001 + count, name="WHO")).assign(
        COHORT="", AGE=failed.AGE.to_numpy()[::-1], LEAVING=demo.schedule[0].hour + 3 * DAY
    )
    return pd.concat([people, failed])


def demographics(demo: Demo, everyone: pd.DataFrame) -> pd.DataFrame:
    """A participant enters the transfers at their first dose, or when they fail screening."""
    enrolled = everyone.COHORT != ""
    amounts = {level.id: f"{demo.drug.name} {level.label}" for level in demo.study.dose_levels}
    arm = everyone.LEVEL.map(amounts).where(everyone.ACTIVE, "Placebo").where(enrolled, "")
    code = everyone.LEVEL.where(everyone.ACTIVE, "PBO").where(enrolled, "")
    table = everyone[["AGE", "SEX", "RACE", "ETHNIC", "COHORT"]].assign(
        HOUR=everyone.LEAVING.mask(enrolled, 0),
        SUBJID=everyone.index.astype("str"),
        SITEID="01",
        AGEU="YEARS",
        ARMCD=code,
        ARM=arm,
        ACTARMCD=code,
        ACTARM=arm,
    )
    return table.reset_index()


def disposition(demo: Demo, everyone: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    last_visit = pd.Series(grid.actual[:, len(demo.schedule) - 1], grid.who)
    exits = demo.parts(Exit)
    rows = [
        *((who, demo.schedule[0].hour - 2, "INFORMED CONSENT OBTAINED", "") for who in everyone.index),
        *((who, hour, "SCREEN FAILURE", "STUDY") for who, hour in everyone.LEAVING.drop(grid.who).items()),
        *(
            (each.who, each.hour, each.reason, "TREATMENT" if each.treatment_only else "STUDY")
            for each in exits
        ),
        *((who, hour + 1, "COMPLETED", "STUDY") for who, hour in last_visit.items()),
    ]
    table = pd.DataFrame(rows, columns=["WHO", "HOUR", "DSDECOD", "ENDS"])
    return table.assign(
        DSTERM=table.DSDECOD.replace("DEATH", "DEATH FROM DISEASE PROGRESSION"),
        DSCAT=(table.ENDS == "").map({True: "PROTOCOL MILESTONE", False: "DISPOSITION EVENT"}),
        DSSCAT=table.ENDS.map({"STUDY": "STUDY PARTICIPATION", "TREATMENT": "STUDY TREATMENT", "": ""}),
    ).drop(columns="ENDS")


def visits(grid: Grid) -> pd.DataFrame:
    planned = grid.rows(grid.due("vitals") | grid.due("blood") | grid.due("pk"), "sv")
    return planned.drop_duplicates(["WHO", "VISIT"])[["WHO", "HOUR", "VISITNUM", "VISIT", "VISITDY"]]
