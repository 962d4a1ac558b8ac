"""Who decides."""

from typing import Literal

from pydantic import Field, field_validator

from analytics.study.settings import Settings


class CommitteeSettings(Settings):
    signers: tuple[Literal["investigator", "monitor"], ...] = Field(
        default=("investigator",),
        description="The roles that must sign an escalation decision. The investigator alone releases sentinels.",
    )

    @field_validator("signers")
    @classmethod
    def _investigator_signs(cls, signers: tuple[str, ...]) -> tuple[str, ...]:
        if "investigator" not in signers or len(set(signers)) < len(signers):
            raise ValueError('list "investigator", and each role only once')
        return signers


class CommitteeKeys(Settings):
    committee: CommitteeSettings = Field(default=CommitteeSettings(), description="Who decides, and how.")
