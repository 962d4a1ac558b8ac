"""A drawing addressed in points from its top left corner, which matplotlib renders as SVG or PNG.

Strokes go straight to the renderer: a Figure with its artists costs several times as much as all that is drawn.
"""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import ceil, cos, radians, sin
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.image import imsave
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import ArrayLike

from reports import palette
from reports.paper.page import ems, wrapped

FONT_SIZE = 6.5
LINE_HEIGHT = 8.0
# The figures' face is this much wider than the text face, which `ems` measures.
_WIDER = 1.2
# In ems, from the middle of a line down to its baseline.
_BASELINE = 0.33
_SHARE_BEFORE = {"left": 0, "top": 0, "centre": 0.5, "right": 1, "bottom": 1}
_DASHES = (4, 2.5)
_PNG_DPI = 200

# Text stays text, no point is dropped, and the same chart gives the same bytes.
matplotlib.rcParams.update(
    {"svg.fonttype": "none", "svg.hashsalt": "cohortgate", "path.simplify": False, "hatch.linewidth": 0.7}
)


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


@dataclass(frozen=True)
class Pen:
    colour: str
    width: float
    dashed: bool = False
    round: bool = False


@dataclass(frozen=True)
class Marker:
    """`shape` is matplotlib's letter for it."""

    shape: str
    size: float
    fill: str
    edge: Pen


def text_width(text: str) -> float:
    return max(map(ems, text.split("\n"))) * _WIDER * FONT_SIZE


def text_lines(text: str, width: float) -> list[str]:
    return wrapped(text, width / (_WIDER * FONT_SIZE)) if text else []


class Canvas:
    """Later strokes cover earlier ones. While `clip` is set, lines and rectangles stay inside it."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.clip: Box | None = None
        self._strokes: list[Callable[[_Surface], None]] = []

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = palette.INK,
        *,
        across: Literal["left", "centre", "right"] = "left",
        down: Literal["top", "centre", "bottom"] = "centre",
        size: float = FONT_SIZE,
        bold: bool = False,
        angle: float = 0,
    ) -> None:
        """`across` and `down` say which point of the text stands at x and y, before it is turned about that."""
        lines, step = text.split("\n"), LINE_HEIGHT * size / FONT_SIZE
        first = step * (0.5 - len(lines) * _SHARE_BEFORE[down]) + _BASELINE * size
        for number, line in enumerate(lines):
            if line.strip():
                right = -size * sum(_advance(letter, bold) for letter in line) * _SHARE_BEFORE[across]
                below, turn = first + number * step, radians(angle)
                start = x + right * cos(turn) + below * sin(turn), y - right * sin(turn) + below * cos(turn)
                self._add(_Surface.text, *start, line, colour, _font(size, bold), angle)

    def line(self, x: ArrayLike, y: ArrayLike, pen: Pen) -> None:
        """A NaN breaks it."""
        self._add(_Surface.path, Path(np.column_stack((x, y))), pen, self.clip)

    def segments(self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, pen: Pen) -> None:
        self._add(_Surface.path, _shapes((x0, y0, x1, y1), closed=False), pen, self.clip)

    def rectangles(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        fill: str,
        edge: str = "",
        hatch: str = "",
    ) -> None:
        # All run the same way round, or where two overlap one would be a hole in the other.
        x0, x1, y0, y1 = np.minimum(x0, x1), np.maximum(x0, x1), np.minimum(y0, y1), np.maximum(y0, y1)
        outlines = _shapes((x0, y0, x1, y0, x1, y1, x0, y1, x0, y0), closed=True)
        self._add(_Surface.path, outlines, Pen(edge or fill, 0.5 if edge else 0), self.clip, fill, hatch)

    def markers(self, x: ArrayLike, y: ArrayLike, marker: Marker) -> None:
        self._add(_Surface.markers, Path(np.column_stack((x, y))), marker)

    def svg(self) -> bytes:
        file = io.StringIO()
        unsigned: Any = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        renderer = RendererSVG(self.width, self.height, file, metadata=unsigned)
        self._render(_Surface(renderer, self.height, 1))
        renderer.finalize()
        return file.getvalue().encode()

    def png(self) -> bytes:
        scale, file = _PNG_DPI / 72, io.BytesIO()
        renderer = RendererAgg(ceil(self.width * scale), ceil(self.height * scale), _PNG_DPI)
        surface = _Surface(renderer, renderer.height, scale)
        # Opaque, or its text would vanish on the dark page of a word processor.
        sheet = Path.unit_rectangle().transformed(Affine2D().scale(self.width + 1, self.height + 1))
        surface.path(sheet, Pen(palette.PAPER, 0), None, palette.PAPER)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self._render(surface)
        imsave(file, renderer.buffer_rgba(), format="png", dpi=_PNG_DPI, metadata={"Software": "CohortGate"})
        return file.getvalue()

    def _add(self, stroke: Callable[..., None], *arguments: Any) -> None:
        self._strokes.append(lambda surface: stroke(surface, *arguments))

    def _render(self, surface: "_Surface") -> None:
        for stroke in self._strokes:
            stroke(surface)


class _Surface:
    """A renderer that is `height` units high, with `scale` of them to a point. It measures paths from below."""

    def __init__(self, renderer: RendererBase, height: float, scale: float) -> None:
        self._renderer, self._scale = renderer, scale
        self._points = Affine2D().scale(scale, -scale).translate(0, height)

    def text(self, x: float, y: float, text: str, colour: str, font: FontProperties, angle: float) -> None:
        self._renderer.draw_text(
            self._ink(Pen(colour, 0)), x * self._scale, y * self._scale, text, font, angle
        )

    def path(self, path: Path, pen: Pen, clip: Box | None, fill: str = "", hatch: str = "") -> None:
        ink = self._ink(pen)
        if clip:
            corners = [(clip.left, clip.bottom), (clip.right, clip.top)]
            ink.set_clip_rectangle(Bbox(self._points.transform(corners)))
        if hatch:
            ink.set_hatch(hatch)
            ink.set_hatch_color(to_rgba(palette.PAPER))
        if len(path):
            self._renderer.draw_path(ink, path, self._points, to_rgba(fill) if fill else None)

    def markers(self, places: Path, marker: Marker) -> None:
        shape = MarkerStyle(marker.shape)
        sized = shape.get_transform() + Affine2D().scale(marker.size * self._scale)
        ink = self._ink(marker.edge)
        self._renderer.draw_markers(ink, shape.get_path(), sized, places, self._points, to_rgba(marker.fill))

    def _ink(self, pen: Pen) -> Any:
        ink = self._renderer.new_gc()
        ink.set_snap(False)
        ink.set_foreground(pen.colour)
        ink.set_linewidth(pen.width)
        if pen.round:
            ink.set_capstyle("round")
        if pen.dashed:
            ink.set_dashes(0, [length * pen.width for length in _DASHES])
        return ink


def _shapes(coordinates: tuple[ArrayLike, ...], closed: bool) -> Path:
    """One path of many shapes, from the x and y of each corner in turn. A shape with a NaN is left out."""
    shapes = np.column_stack(np.broadcast_arrays(*coordinates))
    shapes = shapes[np.isfinite(shapes).all(axis=1)]
    between = [Path.LINETO] * (len(coordinates) // 2 - 2)
    codes = [Path.MOVETO, *between, Path.CLOSEPOLY if closed else Path.LINETO]
    return Path(shapes.reshape(-1, 2), np.tile(codes, len(shapes)))


@cache
def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(family=["DejaVu Sans"], size=size, weight="bold" if bold else "normal")


@cache
def _advance(letter: str, bold: bool) -> float:
    """In ems. A letter that the face lacks comes from another font, where it is most likely a square."""
    face = get_font(findfont(_font(FONT_SIZE, bold)))
    face.set_size(100, 72)
    return (
        face.load_char(ord(letter)).linearHoriAdvance / 65536 / 100 if face.get_char_index(ord(letter)) else 1
    )
