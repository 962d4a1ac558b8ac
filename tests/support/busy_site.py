"""A site with something waiting for every form, and every kind of caller signed in to it."""

import io
import sqlite3
from contextlib import closing

from analytics.gate.record import Choice, Proposal
from analytics.gate.review import review_cohort
from analytics.pk.profiles import profiles
from review import snapshots, unblinding
from review.access import Role
from review.actor import OPERATOR
from review.committee import comments, meetings, votes
from review.people import own_account
from review.people.accounts import create_account, set_active
from review.people.credentials import authenticator
from review.people.invitations import set_password
from review.people.roles import grant_role, members_of
from review.people.sessions import sign_in
from review.revisions import open_revision, revise_study
from review.signing import cosign
from review.site import site_in
from review.studies import create_study
from review.transfers import upload_checks, uploads
from review.transfers.importing import import_cut
from tests.support.client import Client
from tests.support.site_copy import Clock
from tests.support.small_study import (
    CANDIDATE,
    JOINT,
    MILD,
    PASSWORD,
    SERIOUS,
    STUDY,
    STUDY_FILE,
    small_study,
    study_file,
    write_files,
)

OTHER, EMPTY = "OTHER-1", "EMPTY-1"
MEMBERS = tuple(role.value for role in Role)
# Each has that role in OTHER alone.
OUTSIDERS = tuple(f"other-{role}" for role in Role)
# Reset and not confirmed since. The first has every blinded role.
SUSPENDED = ("suspended", "suspended-unblinded")
CALLERS = (*MEMBERS, *SUSPENDED, *OUTSIDERS, "administrator")
_CONCENTRATIONS = "USUBJID,PCTESTCD,PCSTRESC,PCSTRESU,PCDTC\n" + "".join(
    f"S-1,DRUG,{result},ng/mL,2026-03-02T{hour:02}:00\n"
    for hour, result in ((9, 80), (10, 40), (11, 20), (12, 10))
)


class BusySite:
    """`ids` has what forms send in hidden fields. `restore` undoes whatever was done since it was built."""

    def __init__(self, folder):
        self.site = site_in(folder / "home")
        self.site.clock = Clock()
        self.study = small_study(folder, JOINT, self.site)
        self._add_callers(folder)
        self.ids = {**self._decide(), **self._meet(), **self._unblind(), **self._upload(), **self._pending()}
        self.clients = {caller: self._signed_in(caller) for caller in CALLERS}
        # Entered now, this view of restricted data is not entered again while the clock stands.
        self.clients["unblinded"].page(f"/studies/{STUDY}/cohorts/1")
        self._cookies = {
            caller: each.http.get_cookie("session").value for caller, each in self.clients.items()
        }
        self.ids["code"] = self._code()
        self.ids["seen"] = f"{self._seen('reset')} reset"
        self._saved = sqlite3.connect(":memory:")
        with self._store() as store:
            store.backup(self._saved)

    def restore(self, caller):
        with self._store() as store:
            self._saved.backup(store)
        self.clients[caller].http.set_cookie("session", self._cookies[caller])

    def close(self):
        self._saved.close()
        self.site.database.close()

    def _store(self):
        return closing(sqlite3.connect(self.site.database.engine.url.database))

    def _as(self, role, study_id=STUDY):
        return self.site, self.study.actors[role], study_id

    def _add_callers(self, folder):
        site = self.site
        data, study = write_files(folder / "other", study_id=OTHER)
        import_cut(site, OPERATOR, [data], study_file(study.read_text()))
        create_study(site, OPERATOR, EMPTY)
        for username in (*CALLERS[len(MEMBERS) :], "reset", "left"):
            create_account(
                site, OPERATOR, username, username, PASSWORD, administrator=username == "administrator"
            )
        for role in Role:
            grant_role(site, OPERATOR, EMPTY, role.value, role)
            grant_role(site, OPERATOR, OTHER, f"other-{role}", role)
            grant_role(site, OPERATOR, STUDY, SUSPENDED[role is Role.UNBLINDED], role)
        grant_role(site, OPERATOR, STUDY, "reset", Role.MEMBER)
        for username in (*SUSPENDED, "reset"):
            set_password(site, OPERATOR, username, PASSWORD)
        set_active(site, OPERATOR, "left", False)

    def _decide(self):
        """A decision in effect with its snapshot, and then a cut with something to adjudicate and acknowledge."""
        cosign(*self._as(Role.MONITOR), self.study.sign().id, password=PASSWORD, nothing_newer=True)
        build = snapshots.claim(self.site)
        build.finish(b"%PDF a snapshot")
        (self.study.folder / "sdtm" / "pc.csv").write_text(_CONCENTRATIONS, encoding="utf-8")
        self.study.transfer(events=(MILD, CANDIDATE, SERIOUS))
        reading, unblinded = self.study.reading(), self.study.reading(Role.UNBLINDED)
        review = review_cohort(reading.data, reading.record, "1")
        return {
            "snapshot": build.snapshot.id,
            "evidence": reading.evidence,
            "case": review.dlt.cases[0].key,
            "fingerprint": review.dlt.cases[0].content_fingerprint,
            "finding": review.to_acknowledge[0].key,
            "basis": reading.record.pk.basis,
            "profile": next(iter(profiles(unblinded.data, unblinded.record.pk.rulings))),
        }

    def _meet(self):
        chair = self._as(Role.MONITOR)
        meeting = meetings.open_meeting(*chair, "Review", ["1"])
        meetings.record_attendance(*chair, meeting, MEMBERS)
        meetings.save_minutes(*chair, meeting, "So far", 0)
        return {
            "meeting": meeting,
            "question": votes.put_question(*chair, meeting, "1", "Stop?"),
            "thread": comments.comment(*chair, comments.Subject("1", None, None), "A comment"),
        }

    def _unblind(self):
        investigator = self._as(Role.INVESTIGATOR)
        return {
            "emergency": unblinding.unblind_in_emergency(*investigator, "S-1", "Collapse", PASSWORD),
            "request": unblinding.ask_for_one(*investigator, "S-2", ["member"], "Surgery", PASSWORD),
        }

    def _upload(self):
        for study_id in (STUDY, EMPTY):
            files = [
                (path.name, io.BytesIO(path.read_bytes())) for path in (self.study.folder / "sdtm").iterdir()
            ]
            uploads.add_files(*self._as(Role.DATA_MANAGER, study_id), files)
        checked = upload_checks.check(*self._as(Role.DATA_MANAGER))
        return {"seal": checked.seal, "token": checked.upload.choices.token}

    def _pending(self):
        """A change of the rules that awaits approval, and a decision that awaits the monitor."""
        changed = STUDY_FILE.replace("window_days = 7", "window_days = 8") + JOINT
        revise_study(*self._as(Role.DATA_MANAGER), study_file(changed), "Amendment")
        return {
            "revision": open_revision(*self._as(Role.MEMBER)).entry.number,
            "motion": self.study.sign(Proposal("1", Choice.STOP, reason="Syncope")).id,
        }

    def _signed_in(self, caller):
        """With a second factor, so that there is one to remove."""
        own_account.enrol(self.site, sign_in(self.site, caller, PASSWORD), PASSWORD, "salt", self._code())
        client = Client(self.site)
        entered = {"username": caller, "password": PASSWORD, "code": self._code()}
        assert client.post("/sign-in", data=entered).status_code == 303
        client.http.get("/sign-in")
        return client

    def _code(self):
        return authenticator(self.site, "salt").at(self.site.clock())

    def _seen(self, username):
        found = members_of(self.site, OPERATOR, STUDY)
        return next(member.seen for member in found if member.account.person.username == username)
