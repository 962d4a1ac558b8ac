"""A study of three participants, as files and in a store, with an account for each role."""

from dataclasses import dataclass
from pathlib import Path

from analytics.gate.record import Choice, Proposal
from data.study_file import read_study
from review.access import Role
from review.actor import OPERATOR, Actor
from review.people.accounts import create_account
from review.people.roles import grant_role
from review.reading import open_study
from review.signing import sign
from review.site import Site, open_site
from review.transfers.importing import import_cut

STUDY = "SMALL-1"
PASSWORD = "a long test password"
WHO = ("S-1", "S-2", "S-3")
ESCALATE = Proposal("1", Choice.ESCALATE, "DL2")
STUDY_FILE = """
format = 1
id = "SMALL-1"
blinded = true
cohort_column = "COHORT"
dose_levels = [
  { id = "DL1", dose = 10, unit = "mg" },
  { id = "DL2", dose = 20, unit = "mg" },
  { id = "DL3", dose = 40, unit = "mg" },
]
cohorts = [
  { id = "1", dose_level = "DL1", size = 3, placebo = 1 },
  { id = "2", dose_level = "DL2", size = 3, placebo = 1 },
]

[dlt]
window_days = 7
[[dlt.rules]]
name = "Related event of grade 3 or more"
when = { source = "ae", min_grade = 3, related = true }
"""
JOINT = '\n[committee]\nsigners = ["investigator", "monitor"]\n'
MILD = "S-1,Headache,Headache,2026-03-03,2026-03-04,1,POSSIBLE,N"
CANDIDATE = "S-2,Syncope,Syncope,2026-03-04,2026-03-05,3,POSSIBLE,N"
SERIOUS = "S-3,Appendicitis,Appendicitis,2026-03-06,2026-03-08,2,NOT RELATED,Y"


def write_files(folder, events=(MILD,), on_placebo="S-3", settings="", study_id=STUDY):
    """All three are dosed on 2 March and seen on 10 March, after the window's last day."""
    folder.mkdir(parents=True, exist_ok=True)
    arm = {who: "Placebo" if who == on_placebo else "Simumab" for who in WHO}
    visits = (("2026-03-01", 20), ("2026-03-10", 25))
    tables = {
        "dm": ["USUBJID,COHORT,ARM,SEX,AGE", *(f"{who},1,{arm[who]},F,30" for who in WHO)],
        "ex": [
            "USUBJID,EXTRT,EXDOSE,EXDOSU,EXSTDTC,EXENDTC",
            *(
                f"{who},{arm[who]},{10 * (who != on_placebo)},mg,2026-03-02T08:00,2026-03-02T08:00"
                for who in WHO
            ),
        ],
        "ae": ["USUBJID,AETERM,AEDECOD,AESTDTC,AEENDTC,AETOXGR,AEREL,AESER", *events],
        "lb": [
            "USUBJID,LBTESTCD,LBSTRESN,LBSTRESU,LBSTNRLO,LBSTNRHI,LBDTC",
            *(f"{who},ALT,{value},U/L,5,40,{day}" for who in WHO for day, value in visits),
        ],
    }
    (folder / "sdtm").mkdir(exist_ok=True)
    for domain, lines in tables.items():
        (folder / "sdtm" / f"{domain}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    (folder / "study.toml").write_text(STUDY_FILE.replace(STUDY, study_id) + settings, encoding="utf-8")
    return folder / "sdtm", folder / "study.toml"


def study_file(text):
    return read_study(text.encode(), "study.toml")


@dataclass
class SmallStudy:
    site: Site
    folder: Path
    settings: str
    actors: dict[Role, Actor]

    def transfer(self, accept_shrinkage=False, **changes):
        data, study = write_files(self.folder, **{"settings": self.settings} | changes)
        return import_cut(
            self.site, OPERATOR, [data], study_file(study.read_text()), accept_shrinkage=accept_shrinkage
        )

    def reading(self, role=Role.MEMBER, as_of=None):
        return open_study(self.site, self.actors[role], STUDY, as_of)

    def sign(self, proposal=ESCALATE, role=Role.INVESTIGATOR, **given):
        given = {"evidence": self.reading().evidence, "password": PASSWORD, "nothing_newer": True} | given
        return sign(self.site, self.actors[role], STUDY, proposal, **given)


def small_study(folder, settings="", site=None, **files):
    """By default in the store that the environment names. Each account's username is its role."""
    study = SmallStudy(site or open_site(), folder / "transfer", settings, {})
    study.transfer(**files)
    for role in Role:
        study.actors[role] = create_account(study.site, OPERATOR, role.value, role.label, PASSWORD)
        grant_role(study.site, OPERATOR, STUDY, role.value, role)
    return study
