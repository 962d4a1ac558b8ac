"""The unit in which a story is told."""

from dataclasses import dataclass

from analytics.wording import capitalised


@dataclass(frozen=True)
class Passage:
    """`records` are the KEYs that `text` was written from. A `grave` passage tells of a reason for the story."""

    lead: str
    text: str
    records: tuple[str, ...] = ()
    grave: bool = False


def sentences(*parts: str) -> str:
    """Each part that is not empty, with a capital and a full stop."""
    return " ".join(f"{capitalised(part).removesuffix('.')}." for part in parts if part)


def within_sentence(name: str) -> str:
    """A term without its opening capital, unless it starts with an abbreviation or a person's name."""
    first = name.split(" ")[0]
    return (
        name
        if first[1:] != first[1:].lower() or "'" in first or len(first) < 2
        else name[0].lower() + name[1:]
    )
