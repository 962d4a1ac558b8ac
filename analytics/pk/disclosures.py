"""What a release would let blinded readers work out about one participant, where no rule can prevent it."""

from collections.abc import Iterable, Iterator

from analytics.derive.participants import dosed
from analytics.pk.follow_up import dosed_in, too_few_to_clear
from analytics.pk.limits import judge, lacking
from analytics.pk.record import CohortSummary, Judgement, PkRecord
from analytics.pk.release import least_values, summaries_of, summarised_samples, why_withheld
from analytics.study_data import StudyData
from analytics.wording import listed, number


def of_limits(data: StudyData, record: PkRecord) -> list[str]:
    """Every release tells each cohort's standing, whichever summaries go with it."""
    return [
        sentence
        for judged in judge(data, record.rulings)
        for sentence in (*_alone_above(data, record, judged), *_left_early(data, record, judged))
    ]


def of_summary(data: StudyData, record: PkRecord, cohort_id: str) -> list[str]:
    if why_withheld(data, record, cohort_id):
        return []
    return [*_changed(data, record, cohort_id), *_short_of_a_mean(data, record, cohort_id)]


def _changed(data: StudyData, record: PkRecord, cohort_id: str) -> Iterator[str]:
    """Two summaries of the same participants that differ by one value give that value."""
    last, label = record.summarised().get(cohort_id), data.study.cohort(cohort_id).label
    now = summaries_of(data, record.rulings, cohort_id)
    before = tuple(each for each in last.summaries if each.cohort == cohort_id) if last else now
    if last is None or before == now:
        return
    ruled = {
        part
        for ruling in record.rulings.exclusions
        if ruling.at >= last.at
        for part in ruling.subject.split("|")
    }
    if who := [participant for participant in dosed_in(data, cohort_id) if participant in ruled]:
        yield (
            f"The summary of {label} differs from the last by your ruling on {listed(who)}. Comparing the two gives "
            "the value, and a deviation on record may suggest whose it is."
        )
    elif before[0].dosed == now[0].dosed and not _means(before) <= _means(now):
        yield (
            f"The summary of {label} changes figures that were released. If one participant's data were corrected "
            "or came late, a change on record may suggest that they had the drug."
        )


def _means(summaries: Iterable[CohortSummary]) -> set[tuple[str, float, float]]:
    return {(each.analyte, *point) for each in summaries for point in each.means}


def _short_of_a_mean(data: StudyData, record: PkRecord, cohort_id: str) -> Iterator[str]:
    samples = summarised_samples(data, record.rulings, cohort_id)
    results = samples[(samples.AVAL.notna() | samples.BLQ) & ~samples.EXCLUDED & (samples.NOMINAL > 0)]
    present = results.groupby("NOMINAL").USUBJID.agg(frozenset)
    short = present[present.map(len) == least_values(data.study.pk) - 1]
    absent = {who for there in short for who in set(samples.USUBJID) - there}
    if len(absent) == 1:
        yield (
            f"{data.study.cohort(cohort_id).label} has no mean at {listed(map(number, short.index))} h, for want of "
            f"a result of {absent.pop()}. A missed visit on record may suggest that they had the drug."
        )


def _alone_above(data: StudyData, record: PkRecord, judged: Judgement) -> Iterator[str]:
    earlier = [each for given in record.releases for each in given.judgements if each.cohort == judged.cohort]
    before = earlier[-1].dosed if earlier else 0
    if judged.met and judged.dosed == before + 1 and not any(each.met for each in earlier):
        everyone, label = dosed(data), data.study.cohort(judged.cohort).label
        last = everyone[judged.cohort == everyone.COHORT].sort_values(["TRTSDT", "TRTSDTM"]).USUBJID.iloc[-1]
        since = " since the last release" if before else ""
        yield f"Only {last} is dosed in {label}{since}, so the exceeded limit suggests that they had the drug."


def _left_early(data: StudyData, record: PkRecord, judged: Judgement) -> Iterator[str]:
    study, cohort = data.study, data.study.cohort(judged.cohort)
    everyone = dosed(data)
    own = everyone[cohort.id == everyone.COHORT]
    if not (study.pk.is_required or study.pk.limits) or too_few_to_clear(data, cohort.id):
        return
    open_limits = (limit for limit in study.pk.limits if limit.name not in judged.met)
    missing = {
        who for limit in (None, *open_limits) for who in lacking(data, record.rulings, limit, cohort.id)
    }
    # Nothing sets apart those who left with everyone else.
    early = own.EOSDT.notna() & ~own.EOSREAS.str.contains("(?i)^complet")
    if missing and missing <= set(own.USUBJID[early]):
        yield (
            f"{cohort.label} stays not assessed only for {listed(sorted(missing))}, who left the study early. "
            "That suggests who had the drug. Excluding them from PK first would avoid it."
        )
