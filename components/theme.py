"""The palette as a style sheet, so that screen and paper have the same colours."""

from reports import palette
from reports.palette import Swatch

_NAMED = {
    "ink": palette.INK,
    "soft-ink": palette.MUTED,
    "paper": palette.PAPER,
    "surface": palette.SURFACE,
    "line": palette.GRID,
    "rule": palette.RULE,
    "accent": palette.ACCENT,
    "restricted": palette.UNBLINDED,
}


def style_sheet() -> str:
    """The classes `tone-alert`, `grade-3` and so on each set --fill, --text and --edge."""
    named = " ".join(f"--{name}: {colour};" for name, colour in _NAMED.items())
    tones = [_rule(f"tone-{tone}", swatch) for tone, swatch in palette.TONES.items()]
    grades = [_rule(f"grade-{grade}", swatch) for grade, swatch in enumerate(palette.GRADES)]
    return "\n".join([f":root {{ {named} }}", *tones, *grades])


def _rule(name: str, swatch: Swatch) -> str:
    return f".{name} {{ --fill: {swatch.fill}; --text: {swatch.text}; --edge: {swatch.line}; }}"
