"""Drawing what stands inside a panel's frame, and the small likeness of a mark in the legend."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reports import palette
from reports.charts import Bars, Boxes, ErrorBars, HeatCells, Line, Mark, Points, Reference, Spans, Symbol
from reports.paper.figures.canvas import FONT_SIZE, LINE_HEIGHT, Box, Canvas, Marker, Pen, text_width
from reports.paper.figures.scales import Floats, Scale
from reports.results import Tone

KEY_WIDTH = 14
_MARKERS = {
    Symbol.CIRCLE: "o",
    Symbol.SQUARE: "s",
    Symbol.DIAMOND: "D",
    Symbol.TRIANGLE: "^",
    Symbol.CROSS: "X",
    Symbol.ARROW: ">",
}
# Groups differ in shape as well as colour, for pages printed in grey.
_SERIES_MARKERS = "os^Dv<P"
# Bars and spans differ in pattern, for the same reason. Those of a grade differ in darkness already.
_SERIES_HATCHES = ("", "////", "\\\\\\\\", "||||", "xxxx", "//", "....", "\\\\")
_TONE_HATCHES = {
    Tone.ACCENT: "////",
    Tone.WATCH: "||||",
    Tone.ALERT: "xxxx",
    Tone.UNKNOWN: "\\\\\\\\",
    Tone.MUTED: "....",
}
_WIDEST_BAR, _WIDEST_BOX, _THICKEST_SPAN = 34, 20, 7
# Opacities of 15% and 80%, as the last two digits of a colour.
_FAINT, _VEIL = "26", "CC"


class Plot:
    def __init__(self, canvas: Canvas, frame: Box, x: Scale, y: Scale) -> None:
        self.canvas, self.frame, self.x, self.y = canvas, frame, x, y
        self._written: list[Box] = []
        self._dots = np.empty((0, 2))

    def draw(self, marks: Sequence[Mark], references: Sequence[Reference]) -> None:
        self.canvas.clip = self.frame
        dotted = [mark for mark in marks if isinstance(mark, Points | Line | ErrorBars)]
        across, down = [x for mark in dotted for x in mark.x], [y for mark in dotted for y in mark.y]
        self._dots = np.column_stack((self.x(across), self.y(down)))
        for reference in references:
            self._reference(reference)
        # Under the marks, since a name must never hide a result.
        for reference in references:
            self._name_reference(reference)
        spanned = any(isinstance(mark, Spans) for mark in marks)
        for mark in marks:
            if spanned and isinstance(mark, Points):  # in grey, a point would be lost on a span
                self._markers(self.x(mark.x), self.y(mark.y), mark, halo=True)
            self._mark(mark, [other for other in marks if type(other) is type(mark)])
        for mark in marks:
            if isinstance(mark, Points) and mark.texts:
                for x, y, text in zip(self.x(mark.x), self.y(mark.y), mark.texts, strict=True):
                    self._write_beside(x, y, text, palette.INK)
        self.canvas.clip = None

    def _mark(self, mark: Mark, alike: Sequence[Any]) -> None:
        match mark:
            case Points():
                self._markers(self.x(mark.x), self.y(mark.y), mark)
            case Line():
                self._line(mark)
            case Bars():
                self._bars(mark, alike)
            case Spans():
                self._spans(mark)
            case Boxes():
                self._boxes(mark, alike)
            case HeatCells():
                self._heat_cells(mark)
            case ErrorBars():
                self._error_bars(mark)

    def _line(self, mark: Line) -> None:
        x, y, marker = self.x(mark.x), self.y(mark.y), _marker(mark)
        self.canvas.line(x, y, _pen(mark))
        if marker and marker.shape == "o":
            # Hundreds of dots are set far faster as one path of strokes with round ends.
            self.canvas.segments(x, y, x + 0.01, y, Pen(_pen(mark).colour, 2.2, round=True))
        else:
            self._markers(x, y, mark)

    def _markers(self, x: Floats, y: Floats, mark: Mark, halo: bool = False) -> None:
        """A marker on the frame is drawn whole."""
        if marker := _marker(mark):
            inside = [self.frame.holds(*place) for place in zip(x.tolist(), y.tolist(), strict=True)]
            drawn = replace(marker, edge=Pen(palette.PAPER, 3)) if halo else marker
            self.canvas.markers(x[inside], y[inside], drawn)

    def _bars(self, mark: Bars, alike: Sequence[Bars]) -> None:
        across, along = (self.y, self.x) if mark.horizontal else (self.x, self.y)
        middle, half = _side_by_side(across, mark, alike, [bars.positions for bars in alike], _WIDEST_BAR)
        zero = along.start if along.range.axis.log else along.at(0)
        ends = along(mark.lengths)
        if mark.horizontal:
            self.canvas.rectangles(zero, middle - half, ends, middle + half, *_area(mark))
        else:
            self.canvas.rectangles(middle - half, zero, middle + half, ends, *_area(mark))

    def _spans(self, mark: Spans) -> None:
        y, half = self.y(mark.y), min(self.y.spacing(mark.y) * 0.6, _THICKEST_SPAN) / 2
        start = self.x(mark.start)
        # What began and ended at once must still be seen.
        self.canvas.rectangles(
            start, y - half, np.maximum(self.x(mark.end), start + 2), y + half, *_area(mark)
        )

    def _boxes(self, mark: Boxes, alike: Sequence[Boxes]) -> None:
        x, half = _side_by_side(self.x, mark, alike, [boxes.x for boxes in alike], _WIDEST_BOX)
        swatch, median = palette.mark_swatch(mark), self.y(mark.median)
        self._whiskers(x, mark, half / 2)
        self.canvas.rectangles(x - half, self.y(mark.q1), x + half, self.y(mark.q3), swatch.fill, swatch.line)
        self.canvas.segments(x - half, median, x + half, median, Pen(swatch.line, 1.3))

    def _error_bars(self, mark: ErrorBars) -> None:
        x, y = self.x(mark.x), self.y(mark.y)
        self._whiskers(x, mark, 1.8)
        if mark.joined:
            self.canvas.line(x, y, _pen(mark))
        self._markers(x, y, mark)

    def _whiskers(self, x: Floats, mark: Boxes | ErrorBars, cap: float) -> None:
        low, high = self.y(mark.low), self.y(mark.high)
        pen = Pen(palette.mark_swatch(mark).line, 0.7)
        starts = np.concatenate((x, x - cap, x - cap)), np.concatenate((low, low, high))
        ends = np.concatenate((x, x + cap, x + cap)), np.concatenate((high, low, high))
        self.canvas.segments(*starts, *ends, pen)

    def _heat_cells(self, mark: HeatCells) -> None:
        x, y, swatch = np.asarray(mark.x), np.asarray(mark.y), palette.mark_swatch(mark)
        corners = self.x(x - 0.5), self.y(y - 0.5), self.x(x + 0.5), self.y(y + 0.5)
        self.canvas.rectangles(*corners, swatch.fill, palette.PAPER)
        room = abs(self.x.at(1) - self.x.at(0)) - 1
        for across, down, text in zip(self.x(x), self.y(y), mark.texts, strict=True):
            if text and self.frame.holds(across, down):
                size = FONT_SIZE * min(1, room / text_width(text))
                self.canvas.text(across, down, text, swatch.text, across="centre", size=size)

    def _reference(self, reference: Reference) -> None:
        frame, swatch = self.frame, palette.TONES[reference.tone]
        scale = self.x if reference.vertical else self.y
        ends = scale([reference.at, reference.at if reference.to is None else reference.to])
        # On a logarithmic axis, a band from zero starts at the edge.
        first, second = np.nan_to_num(ends, nan=scale.start)
        x0, x1 = (first, second) if reference.vertical else (frame.left, frame.right)
        y0, y1 = (frame.top, frame.bottom) if reference.vertical else (first, second)
        if reference.to is None:
            self.canvas.segments(x0, y0, x1, y1, Pen(swatch.line, 0.7, dashed=True))
        else:
            self.canvas.rectangles(x0, y0, x1, y1, swatch.line + _FAINT)

    def _name_reference(self, reference: Reference) -> None:
        colour, frame = palette.TONES[reference.tone].text, self.frame
        if reference.vertical:
            self._write_beside(self.x.at(reference.at), frame.top + 5, reference.text, colour)
        elif reference.to is None:
            self._write_beside(frame.right, self.y.at(reference.at), reference.text, colour, level=False)
        else:
            top = max(self.y.at(max(reference.at, reference.to)), frame.top)
            self._write_beside(frame.right, top + 5, reference.text, colour)

    def _write_beside(self, x: float, y: float, text: str, colour: str, level: bool = True) -> None:
        """At the nearest place that is inside the frame, free of other text, and over the fewest results."""
        if not text or not self.frame.holds(x, y):
            return
        width, half = text_width(text), LINE_HEIGHT / 2 - 0.5
        places = [
            Box(left, y + shift - half, left + width, y + shift + half)
            for shift in ((0,) if level else ()) + (-5, 5, -12, 12, -19, 19)
            for left in (x + 4, x - 4 - width)
        ]
        inside = [
            p for p in places if self.frame.holds(p.left, p.top) and self.frame.holds(p.right, p.bottom)
        ]
        free = [place for place in inside if not any(map(place.overlaps, self._written))]
        place = min(free or inside or places, key=self._dots_under)
        self._written.append(place)
        if not self._dots_under(place):  # a veil, so that the text can be read over lines
            self.canvas.rectangles(place.left, place.top, place.right, place.bottom, palette.PAPER + _VEIL)
        if place.left > x:
            self.canvas.text(place.left, place.top + half, text, colour)
        else:
            self.canvas.text(place.right, place.top + half, text, colour, across="right")

    def _dots_under(self, box: Box) -> int:
        x, y = self._dots.T
        return int(
            ((box.left - 2 < x) & (x < box.right + 2) & (box.top - 1 < y) & (y < box.bottom + 1)).sum()
        )


def look_of(mark: Mark) -> tuple[object, ...]:
    """What tells a mark's key from another's."""
    return type(mark), _pen(mark), _marker(mark)


def draw_key(canvas: Canvas, x: float, y: float, mark: Mark) -> None:
    if isinstance(mark, Points | Line | ErrorBars):
        if not isinstance(mark, Points):
            canvas.segments(x, y, x + KEY_WIDTH, y, _pen(mark))
        if marker := _marker(mark):
            canvas.markers([x + KEY_WIDTH / 2], [y], marker)
    else:
        swatch = palette.mark_swatch(mark)
        colours = _area(mark) if isinstance(mark, Bars | Spans) else (swatch.fill, swatch.line)
        canvas.rectangles(x + 2, y - 3, x + KEY_WIDTH - 1, y + 3, *colours)


def _body(mark: Mark) -> tuple[str, str]:
    return palette.mark_colour(mark), palette.mark_swatch(mark).line


def _area(mark: Mark) -> tuple[str, str, str]:
    """Fill, edge and hatching. What has no key in the legend needs no pattern to be matched by."""
    if mark.grade is not None or not mark.label:
        return *_body(mark), ""
    if mark.series is None:
        return *_body(mark), _TONE_HATCHES.get(mark.tone, "")
    return *_body(mark), _SERIES_HATCHES[mark.series % len(_SERIES_HATCHES)]


def _pen(mark: Mark) -> Pen:
    colour, dashed = palette.mark_swatch(mark).line, isinstance(mark, Line) and mark.dashed
    # Muted lines are the background against which the others must stand out, also in grey.
    if isinstance(mark, Line) and mark.tone is Tone.MUTED and mark.series is None and mark.grade is None:
        return Pen(palette.tint(colour, 0.7), 0.5, dashed)
    return Pen(colour, 0.9, dashed)


def _marker(mark: Mark) -> Marker | None:
    fill, edge = _body(mark)
    shape = _SERIES_MARKERS[(mark.series or 0) % len(_SERIES_MARKERS)]
    match mark:
        case Points(symbol=Symbol.OPEN_CIRCLE):
            return Marker("o", 4.5, palette.PAPER, Pen(edge, 0.9))
        case Points():
            size = 4 if mark.symbol in (Symbol.CIRCLE, Symbol.SQUARE, Symbol.DIAMOND) else 5
            return Marker(_MARKERS[mark.symbol], size, fill, Pen(edge, 0.6))
        case Line():
            return Marker(shape, 2.6, fill, Pen(edge, 0.6)) if mark.markers else None
    return Marker(shape, 3.2, fill, Pen(edge, 0.6))


def _side_by_side(
    scale: Scale, mark: Mark, alike: Sequence[Mark], positions: Sequence[Sequence[float]], widest: float
) -> tuple[Floats, float]:
    """The middles of a mark's bars or boxes and half their width, beside those that share a position."""
    index = [other is mark for other in alike].index(True)
    everywhere = [position for own in positions for position in set(own)]
    count = len(alike) if len(set(everywhere)) < len(everywhere) else 1
    width = min(0.8 * scale.spacing(everywhere) / count, widest)
    shift = (index - (count - 1) / 2) * width if count > 1 else 0
    return scale(positions[index]) + shift, 0.45 * width
