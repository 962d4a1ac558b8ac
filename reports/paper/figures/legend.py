"""The keys of a chart or of one panel, flowing in lines."""

from collections.abc import Sequence

from reports.charts import Mark, Panel
from reports.paper.figures.canvas import Canvas, text_lines, text_width
from reports.paper.figures.marks import KEY_WIDTH, draw_key, look_of

_LINE, _GAP = 10, 3


def one_legend_serves(panels: Sequence[Panel]) -> bool:
    """Not if a colour means one thing in one panel and something else in the next."""
    keys = [{(mark.label, look_of(mark)) for mark in panel.marks if mark.label} for panel in panels]
    together = set().union(*keys)
    unambiguous = len(together) == len(dict(together)) == len({look for _, look in together})
    return unambiguous or together in keys


class Legend:
    def __init__(self, panels: Sequence[Panel], width: float) -> None:
        labelled: dict[str, Mark] = {}
        for mark in (mark for panel in panels for mark in panel.marks if mark.label.strip()):
            labelled.setdefault(mark.label, mark)
        self._keys: list[tuple[float, float, str, Mark]] = []
        self.height = 0.0
        x, y = width, 0.0
        for label, mark in labelled.items():
            lines = text_lines(label, width - 2 * KEY_WIDTH)
            text = "\n".join(lines)
            needed = KEY_WIDTH + text_width(text) + 2 * _GAP
            if x + needed > width:
                x, y = 0, self.height
            self._keys.append((x, y, text, mark))
            self.height = max(self.height, y + _LINE * len(lines))
            x += needed

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        for x, y, text, mark in self._keys:
            middle = top + y + _LINE * (text.count("\n") + 1) / 2
            draw_key(canvas, left + x, middle, mark)
            canvas.text(left + x + KEY_WIDTH + _GAP, middle, text)
