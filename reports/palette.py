"""The one set of colours, for screen and paper. Red and amber mean a finding and nothing else."""

from dataclasses import dataclass

from reports.charts import Mark
from reports.results import Cell, Tone

INK = "#1B2733"
MUTED = "#566573"
PAPER = "#FFFFFF"
SURFACE = "#F4F6F8"
GRID = "#E4E8EC"
RULE = "#C5CDD5"
ACCENT = "#1B5E8F"
# The frame of anything unblinded. No other part of the product is violet on this scale.
UNBLINDED = "#6A1B9A"


@dataclass(frozen=True)
class Swatch:
    """`text` is legible on `fill`; `line` is for points, lines and outlines on white."""

    fill: str
    text: str
    line: str


# A tone's text is legible on PAPER and SURFACE too.
TONES = {
    Tone.PLAIN: Swatch(PAPER, INK, INK),
    Tone.MUTED: Swatch(SURFACE, MUTED, "#8492A0"),
    Tone.ACCENT: Swatch("#E3EEF7", ACCENT, ACCENT),
    Tone.CLEAR: Swatch("#E2F2EC", "#17624A", "#2A8566"),
    Tone.WATCH: Swatch("#FDF0D0", "#7A4B00", "#BF7C0A"),
    Tone.ALERT: Swatch("#FBE1DE", "#A31D17", "#BE2A22"),
    Tone.UNKNOWN: Swatch("#E6E6EE", "#4C4C66", "#72728C"),
}

# Grades 0 to 5. Each is darker than the last, so the order holds in grey and without colour vision.
GRADES = (
    Swatch("#F4F6F8", INK, "#8492A0"),
    Swatch("#FBE08E", INK, "#A88A1E"),
    Swatch("#F2A346", INK, "#B96A0C"),
    Swatch("#C8461F", PAPER, "#B23A16"),
    Swatch("#821434", PAPER, "#821434"),
    Swatch("#24121F", PAPER, "#24121F"),
)

# For groups, alternately dark and light so that neighbours differ in grey.
SERIES = (ACCENT, "#2FA196", "#4B3A8C", "#7F9632", "#2B3A45", "#3F97D6", "#1E5C3F", "#A878C4")


def grade_swatch(grade: int) -> Swatch:
    return GRADES[min(max(grade, 0), len(GRADES) - 1)]


def series_colour(index: int) -> str:
    return SERIES[index % len(SERIES)]


def cell_swatch(cell: Cell) -> Swatch:
    return TONES[cell.tone] if cell.grade is None else grade_swatch(cell.grade)


def printed_fill(cell: Cell) -> str | None:
    """On paper, only a cell that asks for a look is shaded: in grey, green would look like red."""
    plain = cell.grade == 0 or (cell.grade is None and cell.tone in (Tone.PLAIN, Tone.MUTED, Tone.CLEAR))
    return None if plain else cell_swatch(cell).fill


def mark_swatch(mark: Mark) -> Swatch:
    """The colours of a mark that is an area with text on it, such as a heat cell or a box."""
    if mark.grade is not None:
        return grade_swatch(mark.grade)
    if mark.series is not None:
        colour = series_colour(mark.series)
        return Swatch(tint(colour, 0.25), INK, colour)
    return TONES[mark.tone]


def mark_colour(mark: Mark) -> str:
    """The body of a point, bar or span. Outline it in `mark_swatch(mark).line`: low grades are pale."""
    swatch = mark_swatch(mark)
    return swatch.fill if mark.grade else swatch.line


def tint(colour: str, strength: float) -> str:
    """The colour as it looks on white at this opacity."""
    channels = bytes.fromhex(colour[1:])
    return "#" + bytes(round(255 - (255 - channel) * strength) for channel in channels).hex().upper()
