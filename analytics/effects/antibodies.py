"""Anti-drug antibodies: each sample's reading, and each participant's status and kind of response."""

import fnmatch

import pandas as pd

from analytics.boundaries import above
from analytics.derive.adverse_events import adverse_events
from analytics.derive.observations import observations
from analytics.derive.participants import dosed
from analytics.sdtm import KEY
from analytics.study.effects import AntibodySettings
from analytics.study_data import StudyData, derived

POSITIVE, NEGATIVE, INCONCLUSIVE, NO_SAMPLE = STATUSES = ("Positive", "Negative", "Inconclusive", "No sample")
INDUCED, BOOSTED, NOT_BOOSTED, LOW_TITRE, UNCLASSIFIED = KINDS = (
    "Treatment-induced",
    "Treatment-boosted",
    "Present at baseline, not boosted",
    "Below the titre that counts as induced",
    "Not classified: no baseline or no titre",
)
_SAMPLE = ["USUBJID", "DTC", "POINT"]
_TITRE = r"^(?:>=?\s*|≥\s*)?(?:1\s*[:/]\s*)?(\d+(?:\.\d+)?)$"


@derived
def antibody_samples(data: StudyData) -> pd.DataFrame:
    """One row per sample, by participant and time, with the timing columns of `observations`.

    ADA       POSITIVE if every tier of the assay is, NEGATIVE if one is, else INCONCLUSIVE
    TITRE     of a positive sample; NaN if it has none
    AT_LEAST  the titre is above the assay's range
    NAB       the same reading of the neutralising assay; "" if it was not run
    ABLFL     the last sample before the first dose
    """
    settings = data.study.antibodies
    rows = observations(data, "is", (*settings.binding, *settings.titre, *settings.neutralising))
    tier = rows[KEY].map(data.table("is", "ISTSTOPO").set_index(KEY).ISTSTOPO).astype("str").str.upper()
    written = rows.AVALC.str.replace(r",(?=\d{3}\b)", "", regex=True)
    titre = rows.AVAL.fillna(written.str.extract(_TITRE)[0].astype("float64"))
    neutralising = rows.TESTCD.isin(settings.neutralising)
    is_titre = ~neutralising & (rows.TESTCD.isin(settings.titre) | tier.str.startswith("QUANT"))
    # A binding assay may give its positive result as a titre.
    as_titre = ~neutralising & (titre > 0) & (rows.AVALU.str.contains("(?i)^tit") | rows.AVAL.isna())
    sample = rows.groupby(_SAMPLE, sort=False).ngroup()
    binding = ~neutralising & ~is_titre
    table = rows.set_axis(sample)[~sample.duplicated().to_numpy()]
    words = rows.AVALC.mask(as_titre, POSITIVE)
    ada = _reading(words[binding], sample[binding]).reindex(table.index, fill_value=INCONCLUSIVE)
    unconfirmed = (tier.str.startswith("SCREEN") | ~binding).groupby(sample).all()
    ada = ada.mask(unconfirmed & (ada == POSITIVE), INCONCLUSIVE)
    worded = neutralising & titre.isna()
    last_before = table[~table.POSTFL].drop_duplicates("USUBJID", keep="last").index
    timing = [KEY, *_SAMPLE, "COHORT", "VISIT", "VISITNUM", "TPTNUM", "ADT", "ADY", "POSTFL"]
    return table[timing].assign(
        ADA=ada,
        TITRE=titre.where(as_titre | (is_titre & (titre > 0))).groupby(sample).max().where(ada == POSITIVE),
        AT_LEAST=written.str.contains("^[>≥]").groupby(sample).any(),
        NAB=_reading(rows.AVALC[worded], sample[worded]).reindex(table.index, fill_value=""),
        ABLFL=table.index.isin(last_before),
    )


@derived
def antibody_status(data: StudyData) -> pd.DataFrame:
    """One row per dosed participant. KEY is their first positive sample after dosing, else their last sample.

    USUBJID, COHORT
    BASE, BASE_TITRE   the baseline sample's reading, or NO_SAMPLE
    STATUS, NAB        one of STATUSES over the samples after the first dose
    KIND               one of KINDS if the status is positive, else ""
    PEAK, ONSET        the highest titre after the first dose, and the study day of the first positive sample
    """
    people, samples = dosed(data).set_index("USUBJID"), antibody_samples(data)
    after = samples[samples.POSTFL]
    base = samples[samples.ABLFL].set_index("USUBJID")
    positive = after[after.ADA == POSITIVE].groupby("USUBJID")
    tested = after[(after.NAB != "") | (after.ADA != NEGATIVE)]
    table = people[["COHORT"]].assign(
        KEY=positive[KEY]
        .first()
        .combine_first(samples.groupby("USUBJID")[KEY].last())
        .combine_first(people[KEY]),
        BASE=base.ADA.reindex(people.index, fill_value=NO_SAMPLE),
        BASE_TITRE=base.TITRE.mask(base.AT_LEAST),
        STATUS=_ever(after.ADA, after.USUBJID).reindex(people.index, fill_value=NO_SAMPLE),
        PEAK=positive.TITRE.max(),
        ONSET=positive.ADY.first(),
    )
    table = table.reindex(people.index)
    inexact = (after.ADA == POSITIVE) & (after.TITRE.isna() | after.AT_LEAST)
    all_titred = ~people.index.to_series().isin(after.USUBJID[inexact])
    return table.assign(
        NAB=_ever(tested.NAB, tested.USUBJID).reindex(people.index).fillna(table.STATUS),
        KIND=_kind(table, all_titred, data.study.antibodies).where(table.STATUS == POSITIVE, ""),
    ).reset_index()


@derived
def reactions(data: StudyData) -> pd.DataFrame:
    """The treatment-emergent events that antibodies could explain."""
    events = adverse_events(data)
    patterns = [pattern.casefold() for pattern in data.study.antibodies.reactions]
    terms = [
        term
        for term in events.TERM.unique()
        if any(fnmatch.fnmatchcase(term.casefold(), p) for p in patterns)
    ]
    return events[events.TRTEMFL & events.TERM.isin(terms)]


def _reading(results: pd.Series, sample: pd.Series) -> pd.Series:
    words = results.str.upper()
    negative = (
        words.str.fullmatch(r"(?:CONFIRMED )?(?:NEG\w*|NO|NOT DETECTED|NON-?REACTIVE)").groupby(sample).any()
    )
    positive = (
        words.str.fullmatch(r"(?:CONFIRMED )?(?:POS|POSITIVE(?: CONFIRM\w+)?|YES|DETECTED|REACTIVE)")
        .groupby(sample)
        .all()
    )
    return pd.Series(INCONCLUSIVE, positive.index, "str").mask(positive, POSITIVE).mask(negative, NEGATIVE)


def _ever(readings: pd.Series, who: pd.Series) -> pd.Series:
    positive, negative = (readings == POSITIVE).groupby(who).any(), (readings == NEGATIVE).groupby(who).all()
    return pd.Series(INCONCLUSIVE, positive.index, "str").mask(negative, NEGATIVE).mask(positive, POSITIVE)


def _kind(table: pd.DataFrame, all_titred: pd.Series, settings: AntibodySettings) -> pd.Series:
    new, present = table.BASE == NEGATIVE, table.BASE == POSITIVE
    needed = (settings.boosted_fold * table.BASE_TITRE).where(present, settings.induced_titre or 0)
    short = above(needed, table.PEAK)
    reached = table.PEAK.notna() & needed.notna() & ~short
    return pd.Series(UNCLASSIFIED, table.index, "str").case_when(
        [
            (new & (reached | (settings.induced_titre is None)), INDUCED),
            (present & reached, BOOSTED),
            (new & short & all_titred, LOW_TITRE),
            (present & short & all_titred, NOT_BOOSTED),
        ]
    )
