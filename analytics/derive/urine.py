"""Timed urine collections as a flow, so that collections of different lengths compare."""

import pandas as pd

from analytics.dates import HOUR, periods
from analytics.derive.observations import observations
from analytics.derive.participants import with_participant
from analytics.study_data import StudyData, derived

_CODES = ("VOLUME", "UVOL", "URVOL", "UVOLUME")
_MILLILITRES_IN = {"ML": 1, "DL": 100, "L": 1000}


@derived
def urine_flow(data: StudyData) -> pd.DataFrame:
    """The `observations` of urine volume, with AVAL in mL per hour; NaN without both times."""
    volumes = pd.concat([observations(data, domain, _CODES) for domain in ("lb", "ur")], ignore_index=True)
    hours = (periods(volumes.ENDTC).MOMENT - volumes.ADTM) / HOUR
    millilitres = volumes.AVAL * volumes.AVALU.str.upper().map(_MILLILITRES_IN).astype("float64")
    # A collection that starts with the dose is urine from after it.
    after = volumes.POSTFL | (volumes.ADTM.notna() & (_first_doses(data, volumes) == volumes.ADTM))
    return volumes.assign(
        PARAM="Urine flow",
        AVAL=millilitres / hours.where(hours > 0),
        AVALU="mL/h",
        POSTFL=after,
        ABLFL=volumes.index.isin(volumes[~after].drop_duplicates("USUBJID", keep="last").index),
    )


def _first_doses(data: StudyData, records: pd.DataFrame) -> pd.Series:
    return with_participant(data, records[["USUBJID"]], "TRTSDTM").TRTSDTM
