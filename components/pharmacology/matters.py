"""A release that the committee, or a newly exceeded limit, is waiting for."""

from collections.abc import Iterator

from analytics.gate.ladder import ladder
from analytics.pk.limits import exceeded_but_untold
from analytics.wording import listed
from components.matter import Matter
from components.visit import Visit
from reports.results import Tone
from review.access import Permission


def pk_matters(visit: Visit) -> Iterator[Matter]:
    data, record, study = visit.reading.data, visit.reading.record, visit.reading.study
    if not study.blinded or record.pk.current or not (study.pk.is_required or study.pk.limits):
        return
    yours = "release" if visit.may(Permission.REVIEW_PK) else ""
    href = visit.study_href("pharmacology", tab="release" if yours else None)
    if news := exceeded_but_untold(data, record.pk):
        where = listed(study.cohort(cohort).label for cohort in news)
        text = f"It is exceeded in {where}. The committee learns of it only through a release."
        yield Matter("An exposure limit is exceeded", text, Tone.ALERT, href, yours)
        return
    state = ladder(data, record)
    if waiting := [study.cohort(c).label for c in state.awaiting_decision if c not in state.awaiting_release]:
        stale = "The last release is out of date." if record.pk.releases else "Nothing has been released yet."
        title = "A PK release awaits the unblinded statistician"
        yield Matter(
            title, f"{stale} It is for the decision after {listed(waiting)}.", Tone.WATCH, href, yours
        )
