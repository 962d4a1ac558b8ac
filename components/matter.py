"""One line of what a study is waiting for."""

from dataclasses import dataclass

from reports.results import Tone


@dataclass(frozen=True)
class Matter:
    """`yours` names what this reader has to do about it, if anything."""

    title: str
    text: str
    tone: Tone
    href: str
    yours: str = ""
