"""Panels as a Plotly figure: their axes, titles and reference lines. Plain dicts, which are quick to build."""

from collections.abc import Sequence
from math import log10

from components.outputs.traces import Json, panel_height, plain, traces, wrapped
from reports import palette
from reports.charts import Axis, Panel, Reference

_TITLE, _GAP, _BELOW, _BESIDE = 20, 18, 48, 74  # pixels
_SCREEN = 500
_MOST_LEVEL = 13  # categories whose labels fit side by side
_FAMILY = (
    "-apple-system, BlinkMacSystemFont, Segoe UI, Roboto, Liberation Sans, DejaVu Sans Condensed, sans-serif"
)
_FONT = {"family": _FAMILY, "size": 12, "color": palette.INK}
_SPIKE = {"showspikes": True, "spikemode": "across", "spikethickness": 1, "spikecolor": palette.MUTED}
_LOG_TICKS = [float(f"{digit}e{power}") for power in range(-4, 10) for digit in (1, 2, 5)]


def figure(panels: Sequence[Panel]) -> Json:
    """The panels one above the other, on the last one's x axis."""
    linked = len(panels) > 1
    heights = [panel_height(panel) for panel in panels]
    tall = linked and sum(heights) > _SCREEN
    above = [_GAP + _TITLE * bool(panel.title) for panel in panels]
    total, below = sum(heights) + sum(above), 4 if panels[-1].x.hidden else _BELOW
    over = _TITLE if tall else 0
    labelled = any(line.text and not line.vertical for panel in panels for line in panel.references)
    layout: Json = {
        "height": round(total + over + below),
        "margin": {"l": 56, "r": _BESIDE if labelled else 16, "t": over, "b": below},
        "font": _FONT,
        "showlegend": False,
        "barmode": "overlay",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": palette.RULE, "font": _FONT, "align": "left"},
        "xaxis": _axis(panels[-1].x, upright=False)
        | {"anchor": _y(len(panels) - 1)}
        | (_SPIKE if linked else {}),
        "shapes": [],
        "annotations": [],
    }
    data, top = [], total
    for index, panel in enumerate(panels):
        top -= above[index]
        domain = [max(0, (top - heights[index]) / total), min(1, top / total)]
        top -= heights[index]
        y = _y(index)
        # Linked panels zoom along their shared axis alone.
        layout[f"yaxis{y[1:]}"] = _axis(panel.y, upright=True) | {"domain": domain, "fixedrange": linked}
        data += [trace | {"yaxis": y} for trace in traces(panel) or [{"x": [], "y": []}]]
        layout["shapes"] += [_shape(reference, y) for reference in panel.references]
        layout["annotations"] += [
            _label(reference, panel, y) for reference in panel.references if reference.text
        ]
        layout["annotations"] += [_title(panel, y)] if panel.title else []
    if tall:
        # The axis is repeated at the top, where the reader starts. Plotly draws none that has no trace.
        repeated = {"matches": "x", "overlaying": "x", "anchor": "free", "position": 1, "side": "top"}
        layout["xaxis2"] = _axis(panels[-1].x, upright=False) | repeated | {"showgrid": False}
        data.append({"x": [], "y": [], "xaxis": "x2"})
    return {"data": data, "layout": layout}


def _y(index: int) -> str:
    return f"y{index + 1}" if index else "y"


def _axis(axis: Axis, upright: bool) -> Json:
    drawn: Json = {
        "title": {"text": plain(axis.title), "font": {"color": palette.MUTED, "size": 12.5}, "standoff": 8},
        "visible": not axis.hidden,
        "type": "log" if axis.log else "linear",
        "automargin": True,
        "zeroline": False,
        "showline": not upright,
        "linecolor": palette.RULE,
        "gridcolor": palette.GRID,
        "tickfont": {"color": palette.INK if axis.categories else palette.MUTED},
        "ticklabelstandoff": 4,
        "exponentformat": "none",
    }
    if axis.categories:
        count = len(axis.categories)
        width = 60 if upright or count > _MOST_LEVEL else 16 if count <= 8 else 11
        labels = [wrapped(text, width) for text in axis.categories]
        span = sorted(axis.limits or (-0.5, count - 0.5), reverse=upright)
        drawn |= {"ticklabeloverflow": "allow", "autotickangles": [0, -30, -60]}
        return drawn | {"tickvals": list(range(count)), "ticktext": labels, "range": span, "showgrid": False}
    if axis.limits:
        drawn["range"] = [_on(axis, limit) for limit in axis.limits]
    return drawn | {"tickvals": _LOG_TICKS} if axis.log else drawn


def _on(axis: Axis, value: float) -> float:
    """On a log axis, Plotly places ranges and annotations by their logarithm."""
    return log10(max(value, _LOG_TICKS[0])) if axis.log else value


def _shape(reference: Reference, y: str) -> Json:
    colour = palette.TONES[reference.tone].line
    start, end = reference.at, reference.at if reference.to is None else reference.to
    if reference.vertical:
        place = {"xref": "x", "x0": start, "x1": end, "yref": f"{y} domain", "y0": 0, "y1": 1}
    else:
        place = {"xref": "x domain", "x0": 0, "x1": 1, "yref": y, "y0": start, "y1": end}
    band = {"type": "rect", "fillcolor": f"{colour}24", "line": {"width": 0}}
    line = {"type": "line", "line": {"color": colour, "width": 1.2, "dash": "4px,3px"}}
    # Below, a gridline at the same value would hide a line.
    return {**place, **(line | {"layer": "above"} if reference.to is None else band | {"layer": "below"})}


def _label(reference: Reference, panel: Panel, y: str) -> Json:
    """Outside the plot, where it covers no data."""
    axis = panel.x if reference.vertical else panel.y
    middle = (_on(axis, reference.at) + _on(axis, reference.at if reference.to is None else reference.to)) / 2
    label = {"showarrow": False, "font": {"size": 11, "color": palette.TONES[reference.tone].text}}
    if reference.vertical:
        over = {"xref": "x", "x": middle, "yref": f"{y} domain", "y": 1, "yanchor": "bottom"}
        return {**label, **over, "text": plain(reference.text)}
    beside = {"xref": "x domain", "x": 1, "xanchor": "left", "yref": y, "y": middle, "align": "left"}
    return {**label, **beside, "text": wrapped(reference.text, 12)}


def _title(panel: Panel, y: str) -> Json:
    clear = 15 * any(reference.text and reference.vertical for reference in panel.references)
    over = {"xref": "paper", "x": 0, "xanchor": "left", "yref": f"{y} domain", "y": 1, "yanchor": "bottom"}
    return {**over, "text": plain(panel.title), "font": {"weight": 600}, "showarrow": False, "yshift": clear}
