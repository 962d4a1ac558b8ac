"""The kinds of study from which a study file can start."""

from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Template:
    """`size` and `placebo` are those of each cohort."""

    title: str
    blinded: bool
    size: int
    placebo: int | None
    rules_file: str
    design: str = ""

    @property
    def rules(self) -> str:
        text = (files("data.drafting") / "templates" / self.rules_file).read_text(encoding="utf-8")
        return f"[design]\n{self.design}\n\n{text}" if self.design else text


TEMPLATES = {
    "healthy-volunteer": Template(
        "Single ascending dose in healthy volunteers", True, 8, 2, "healthy-volunteer.toml"
    ),
    "oncology-boin": Template(
        "Oncology dose escalation by BOIN",
        False,
        3,
        None,
        "oncology.toml",
        'method = "boin"\ntarget = 0.3 # the DLT rate aimed at',
    ),
    "oncology-3+3": Template(
        "Oncology dose escalation by 3+3", False, 3, None, "oncology.toml", 'method = "3+3"'
    ),
}
