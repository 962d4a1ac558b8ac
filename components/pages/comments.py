"""What has the committee asked or remarked, and what of it is still open?"""

from components.committee.comments import comments_card
from components.routing import page
from components.visit import Visit
from components.widgets import Content, heading, muted
from review.committee.marks import Extent

_CARRIED = "A comment stays open from cut to cut until it is resolved."


@page("/studies/<study>/comments", "Comments", nav=12)
def all_comments(visit: Visit) -> Content:
    return [
        heading("Comments", _CARRIED),
        comments_card(visit, Extent(), "All cohorts"),
        muted("To write one, open a cohort's comments or a participant's page."),
    ]


@page("/studies/<study>/cohorts/<cohort>/comments", "Comments")
def cohort_comments(visit: Visit) -> Content:
    cohort = visit.cohort
    return [heading("Comments", _CARRIED), comments_card(visit, Extent(cohort.id), cohort.label)]
