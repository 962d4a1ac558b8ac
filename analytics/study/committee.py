"""Who decides."""

from typing import Literal

from pydantic import Field, field_validator

from analytics.study.settings import Settings


class CommitteeSettings(Settings):
    signers: tuple[Literal["investigator", "monitor"], ...] = Field(
        default=("investigator",),
        description="The roles that must sign an escalation decision. The investigator alone releases sentinels.",
    )
    require_attestation: bool = Field(
        default=False,
        description="Whether a decision to go on dosing needs the data manager's attestation of the cut's checks.",
    )
    quorum: int | None = Field(
        default=None,
        ge=1,
        description="The voting members needed for a vote, the signers among them. By default, more than half.",
    )

    @field_validator("signers")
    @classmethod
    def _investigator_signs(cls, signers: tuple[str, ...]) -> tuple[str, ...]:
        if "investigator" not in signers or len(set(signers)) < len(signers):
            raise ValueError('list "investigator", and each role only once')
        return signers


class CommitteeKeys(Settings):
    committee: CommitteeSettings = Field(default=CommitteeSettings(), description="Who decides, and how.")
