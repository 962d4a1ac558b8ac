"""What has the committee asked or remarked, and what of it is still open?"""

from analytics.derive.participants import participants
from components.committee.comments import comments_card
from components.routing import page
from components.visit import Visit
from components.widgets import Content, button_link, card, heading, muted, row
from review.access import Permission
from review.committee.marks import Extent

_CARRIED = "A comment stays open from cut to cut until it is resolved."


@page("/studies/<study>/comments", "Comments", nav=12)
def all_comments(visit: Visit) -> Content:
    begun = set(participants(visit.reading.data).COHORT)
    links = [
        button_link(cohort.label, visit.study_href("cohorts", cohort.id, "comments", write="yes"))
        for cohort in visit.reading.study.cohorts
        if cohort.id in begun
    ]
    hint = muted("On a cohort, or on one of its findings or participants.")
    return [
        heading("Comments", _CARRIED),
        comments_card(visit, Extent(), "All cohorts"),
        card("Write a comment", hint, row(*links)) if links and visit.may(Permission.COMMENT) else None,
    ]


@page("/studies/<study>/cohorts/<cohort>/comments", "Comments")
def cohort_comments(visit: Visit) -> Content:
    cohort = visit.cohort
    return [
        heading("Comments", _CARRIED),
        comments_card(visit, Extent(cohort.id), cohort.label, writing="write" in visit.query),
    ]
