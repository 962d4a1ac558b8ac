"""One panel with its title, axes and labels."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

from reports import palette
from reports.charts import Panel
from reports.paper.figures.canvas import LINE_HEIGHT, Box, Canvas, Pen, text_lines, text_width
from reports.paper.figures.legend import Legend
from reports.paper.figures.marks import Plot
from reports.paper.figures.scales import Range, Scale, y_range

_GAP = 4
_AXIS_PEN = Pen(palette.MUTED, 0.5)
_BOLD_TITLE = 1.2
_TICK_SPACING_X, _TICK_SPACING_Y = 40, 22
_LONGEST_SLANTED_LABEL = 110
# The share of its length that a slanted label reaches down, and to the left.
_SLANT = 0.72


def category_labels(panel: Panel, width: float) -> list[str]:
    """The y axis's categories, wrapped to leave most of a panel this wide to the marks."""
    return ["\n".join(text_lines(category, 0.36 * width)) for category in panel.y.categories]


@dataclass(frozen=True)
class Framed:
    """A panel that is `width` wide in all, with a frame `height` high. `left` is the room beside the frame."""

    panel: Panel
    x: Range
    width: float
    height: float
    own_legend: bool

    @cached_property
    def legend(self) -> Legend:
        return Legend([self.panel] if self.own_legend else [], self.width)

    @cached_property
    def y(self) -> Range:
        return y_range(self.panel)

    @cached_property
    def y_ticks(self) -> list[tuple[float, str]]:
        ticks = self.y.ticks(int(self.height / _TICK_SPACING_Y))
        labels = category_labels(self.panel, self.width)
        return [(value, labels[int(value)] if labels else text) for value, text in ticks]

    @cached_property
    def y_title(self) -> list[str]:
        return text_lines(self.panel.y.title, self.height + 2 * LINE_HEIGHT)

    @cached_property
    def title(self) -> list[str]:
        return text_lines(self.panel.title, self.width / _BOLD_TITLE - _GAP)

    @property
    def left(self) -> float:
        labels = max((text_width(text) for _, text in self.y_ticks), default=0)
        return len(self.y_title) * LINE_HEIGHT + labels + 2 * _GAP + 2

    def left_of_labels(self, left: float) -> float:
        """`left`, or more where a slanted label of the x axis would run out of the panel."""
        ticks, slanted = self._x_ticks(left)
        if not slanted:
            return left
        x = Scale(self.x, 0, self._span(left))
        return max(left, *(_SLANT * text_width(text) + _GAP - x.at(value) for value, text in ticks))

    @property
    def above(self) -> float:
        return len(self.title) * (LINE_HEIGHT + 1) + self.legend.height + 2 * _GAP

    def below(self, left: float) -> float:
        """The room that the x axis's labels and title take."""
        ticks, slanted = self._x_ticks(left)
        if slanted:
            labels = _SLANT * max(text_width(text) for _, text in ticks) + LINE_HEIGHT
        else:
            labels = max((text.count("\n") + 1 for _, text in ticks), default=0) * LINE_HEIGHT
        return labels + len(text_lines(self.panel.x.title, self._span(left))) * LINE_HEIGHT + 3 * _GAP

    def draw(self, canvas: Canvas, start: float, top: float, left: float, labelled: bool) -> None:
        """With the frame's top at `top`. Unless `labelled`, a panel further down carries the x axis's labels."""
        frame = Box(start + left, top, start + left + self._span(left), top + self.height)
        downwards = bool(self.panel.y.categories)
        x = Scale(self.x, frame.left, frame.right)
        y = Scale(self.y, *((frame.top, frame.bottom) if downwards else (frame.bottom, frame.top)))
        title = "\n".join(self.title)
        below_title = top - _GAP - self.legend.height
        canvas.text(start, below_title, title, down="bottom", size=7, bold=True)
        self.legend.draw(canvas, start, below_title)
        self._draw_y_axis(canvas, frame, y, start)
        self._draw_x_axis(canvas, frame, x, left, labelled)
        Plot(canvas, frame, x, y).draw(self.panel.marks, self.panel.references)

    def _span(self, left: float) -> float:
        return self.width - left - 3 * _GAP

    def _x_ticks(self, left: float) -> tuple[list[tuple[float, str]], bool]:
        """The ticks, and whether their labels must be slanted to fit."""
        ticks = self.x.ticks(int(self._span(left) / _TICK_SPACING_X))
        if not self.panel.x.categories or not ticks:
            return ticks, False
        slot = self._span(left) / (self.x.high - self.x.low)
        level = [(value, text_lines(text, slot - 2)) for value, text in ticks]
        whole = all(text_width(word) <= slot - 2 for _, text in ticks for word in text.split())
        if whole and all(len(lines) <= 3 for _, lines in level):
            return [(value, "\n".join(lines)) for value, lines in level], False
        shown = ticks[:: ceil((LINE_HEIGHT + 1) / slot)]
        return [(value, _shortened(text)) for value, text in shown], True

    def _draw_y_axis(self, canvas: Canvas, frame: Box, y: Scale, start: float) -> None:
        places = y([value for value, _ in self.y_ticks])
        canvas.segments(frame.left, places, frame.right, places, Pen(palette.GRID, 0.4))
        for place, (_, text) in zip(places, self.y_ticks, strict=True):
            canvas.text(frame.left - _GAP, place, text, across="right")
        middle, title = (frame.top + frame.bottom) / 2, "\n".join(self.y_title)
        canvas.text(start + 1, middle, title, palette.MUTED, across="centre", down="top", angle=90)

    def _draw_x_axis(self, canvas: Canvas, frame: Box, x: Scale, left: float, labelled: bool) -> None:
        if self.panel.x.hidden:
            return
        ticks, slanted = self._x_ticks(left)
        places, base = x([value for value, _ in ticks]), frame.bottom
        canvas.segments(frame.left, base, frame.right, base, _AXIS_PEN)
        canvas.segments(places, base, places, base + 2.5, _AXIS_PEN)
        if not labelled:
            return
        for place, (_, text) in zip(places, ticks, strict=True):
            if slanted:
                canvas.text(place, base + _GAP + 1, text, across="right", angle=45)
            else:
                canvas.text(place, base + _GAP + 1, text, across="centre", down="top")
        title = "\n".join(text_lines(self.panel.x.title, self._span(left)))
        middle, bottom = (frame.left + frame.right) / 2, base + self.below(left) - _GAP
        canvas.text(middle, bottom, title, palette.MUTED, across="centre", down="bottom")


def _shortened(text: str) -> str:
    first, *more = text_lines(text, _LONGEST_SLANTED_LABEL) or [""]
    return first + "…" * bool(more)
