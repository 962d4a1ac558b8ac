"""A matplotlib figure addressed in points from its top left corner.

It holds no Axes: making one and its ticks costs several times as much as all that is drawn on it.
"""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike

from reports import palette
from reports.paper.page import ems, wrapped

FONT_SIZE = 6.5
LINE_HEIGHT = 8.0
# The figures' face is this much wider than the text face, which `ems` measures.
_WIDER = 1.2
_PNG_DPI = 200

# Text stays text, no point is dropped, and the same chart gives the same bytes.
matplotlib.rcParams.update(
    {"svg.fonttype": "none", "svg.hashsalt": "cohortgate", "text.usetex": False, "path.simplify": False}
)
matplotlib.rcParams["hatch.linewidth"] = 0.7


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, x: float, y: float) -> bool:
        return self.left - 0.1 <= x <= self.right + 0.1 and self.top - 0.1 <= y <= self.bottom + 0.1


def text_width(text: str) -> float:
    return max(map(ems, text.split("\n"))) * _WIDER * FONT_SIZE


def text_lines(text: str, width: float) -> list[str]:
    return wrapped(text, width / (_WIDER * FONT_SIZE)) if text else []


class Canvas:
    """Later strokes cover earlier ones. While `clip` is set, lines and rectangles stay inside it."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.clip: Box | None = None
        self._figure = Figure(figsize=(width / 72, height / 72), frameon=False)
        self._upward_points = Affine2D().scale(1 / 72) + self._figure.dpi_scale_trans
        self._points = Affine2D().scale(1, -1).translate(0, height) + self._upward_points

    def text(self, x: float, y: float, text: str, *, color: str = palette.INK, **style: Any) -> None:
        if text.strip():
            middle = "center" if "\n" in text else "center_baseline"
            style = {"va": middle, "size": FONT_SIZE, "family": "DejaVu Sans", **style}
            self._add(Text(x, y, text, color=color, parse_math=False, rotation_mode="anchor", **style))

    def line(self, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
        self._add(Line2D(x, y, **style), self.clip)

    def segments(self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, **style: Any) -> None:
        x0, y0, x1, y1, gap = np.broadcast_arrays(x0, y0, x1, y1, [np.nan])
        x, y = (np.column_stack(ends).ravel() for ends in ((x0, x1, gap), (y0, y1, gap)))
        self.line(x, y, **({"solid_capstyle": "butt"} | style))

    def rectangles(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        fill: str,
        edge: str = "none",
        hatch: str = "",
    ) -> None:
        x0, y0, x1, y1 = np.broadcast_arrays(np.atleast_1d(x0), y0, x1, y1)
        corners = np.column_stack((x0, y0, x1, y0, x1, y1, x0, y1))
        shapes: Sequence[ArrayLike] = list(corners[np.isfinite(corners).all(axis=1)].reshape(-1, 4, 2))
        look: dict[str, Any] = {"facecolors": fill, "edgecolors": edge, "hatchcolor": palette.PAPER}
        self._add(PolyCollection(shapes, linewidths=0.5, hatch=hatch or None, **look), self.clip)

    def svg(self) -> bytes:
        return self._saved(format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))

    def png(self) -> bytes:
        return self._saved(format="png", dpi=_PNG_DPI, metadata={"Software": None})

    def _saved(self, **options: Any) -> bytes:
        file = io.BytesIO()
        with warnings.catch_warnings():
            # The SVG holds the text itself, which the PDF sets in whichever of its fonts has the glyph.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self._figure.savefig(file, **options)
        return file.getvalue()

    def _add(self, artist: Artist, clip: Box | None = None) -> None:
        artist.set_transform(self._points)
        artist.set_zorder(1)
        if clip:
            corners = Bbox([[clip.left, self.height - clip.bottom], [clip.right, self.height - clip.top]])
            artist.set_clip_box(TransformedBbox(corners, self._upward_points))
        self._figure.add_artist(artist)
