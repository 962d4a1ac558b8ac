"""When each participant is seen: the planned time points, and the story's unscheduled visits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.demo.script import DAY, Course, Demo, Point

_HOURS_TIMED = 74  # later assessments are planned by the day, not by the hour
_UNSCHEDULED = 99


@dataclass(frozen=True)
class Grid:
    """`points` has HOUR, PANELS, VISIT, VISITNUM, VISITDY, TPT, TPTNUM and ELTM.

    `actual` holds the hour of each assessment, with a row per participant and a column per point.
    """

    points: pd.DataFrame
    actual: np.ndarray
    who: pd.Index

    @property
    def planned(self) -> np.ndarray:
        return self.points.HOUR.to_numpy()

    def due(self, panel: str) -> np.ndarray:
        """Where the schedule asks for this panel."""
        asked = [panel in panels.split() for panels in self.points.PANELS]
        return np.tile(asked, (len(self.who), 1))

    def rows(self, taken: np.ndarray, domain: str) -> pd.DataFrame:
        """WHO, the actual HOUR and the SDTM timing columns of each assessment taken, test after test if stacked."""
        *_, person, point = np.nonzero(taken)
        timing = self.points.drop(columns=["HOUR", "PANELS"]).take(point).reset_index(drop=True)
        names = {name: domain.upper() + name for name in ("TPT", "TPTNUM", "ELTM")}
        return timing.rename(columns=names).assign(WHO=self.who[person], HOUR=self.actual[person, point])


def grid_of(demo: Demo, people: pd.DataFrame) -> Grid:
    planned = _planned(demo)
    scripted = {hour for course in demo.parts(Course) for hour in course.hours}
    extra = pd.DataFrame({"HOUR": sorted(scripted - set(planned.HOUR))}, dtype="float64").assign(
        PANELS="", VISIT="Unscheduled", VISITNUM=_UNSCHEDULED, TPT="", ELTM=""
    )
    points = pd.concat([planned, extra], ignore_index=True)
    hours = points.HOUR.to_numpy()
    shape = (len(points), len(people))
    slack = np.array([point.slack for point in demo.schedule] + [0] * len(extra))
    minutes_late = demo.random("minutes").random(shape).T * np.clip(np.abs(hours) * 2, 0, 40)
    days_late = np.floor(demo.random("days").random(shape).T ** 3 * (slack + 1))
    # A pre-dose assessment is early, never late.
    offset = np.floor(minutes_late) / 60 * np.where(hours < 0, -1, 1) + days_late * DAY
    return Grid(points, hours + offset, people.index)


def _planned(demo: Demo) -> pd.DataFrame:
    points = pd.DataFrame([_described(point, demo.study.first_day) for point in demo.schedule])
    timed = points.TPT != ""
    return points.assign(VISITNUM=pd.factorize(points.VISIT)[0] + 1, TPTNUM=timed.cumsum().where(timed))


def _described(point: Point, first_day: int) -> dict[str, object]:
    hour = point.hour
    elapsed = 0 if -DAY / 2 < hour < 0 else int(hour // DAY)
    day = elapsed + first_day * (elapsed >= 0)
    timed = -DAY / 2 < hour <= _HOURS_TIMED
    amount, unit = (round(abs(hour) * 60), "min") if hour % 1 else (round(abs(hour)), "h")
    return {
        "HOUR": float(hour),
        "PANELS": point.panels,
        "VISIT": point.visit or f"Day {day}",
        "VISITDY": np.nan if point.visit == "Screening" else day,
        "TPT": f"{amount} {unit} {'pre' if hour < 0 else 'post'}-dose" if timed else "",
        "ELTM": f"{'-' * (hour < 0)}PT{amount}{unit[0].upper()}" if timed else "",
    }
