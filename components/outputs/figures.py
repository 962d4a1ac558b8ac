"""Panels as a Plotly figure: their axes, titles and reference lines. Plain dicts, which are quick to build."""

from collections.abc import Sequence
from math import log10
from textwrap import wrap
from typing import Any

from components.outputs.traces import Json, plain, traces
from reports import palette
from reports.charts import Axis, Panel, Reference

_PANEL, _CATEGORY, _TITLE, _GAP, _BELOW = 230, 22, 24, 12, 48  # pixels
_FONT = {
    "family": "system-ui, Segoe UI, Roboto, Liberation Sans, sans-serif",
    "size": 12,
    "color": palette.INK,
}


def figure(panels: Sequence[Panel]) -> Json:
    """The panels one above the other, on the last one's x axis."""
    heights = [max(_PANEL * panel.height, _CATEGORY * len(panel.y.categories)) for panel in panels]
    above = [_GAP + _TITLE * bool(panel.title) for panel in panels]
    total = sum(heights) + sum(above[1:])
    layout: Json = {
        "height": round(total + above[0] + _BELOW),
        "margin": {"l": 56, "r": 16, "t": above[0], "b": _BELOW},
        "font": _FONT,
        "showlegend": False,
        "barmode": "overlay",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": palette.RULE, "font": _FONT, "align": "left"},
        "xaxis": _axis(panels[-1].x, upright=False) | {"anchor": _y(len(panels) - 1)},
        "shapes": [],
        "annotations": [],
    }
    if len(panels) > 1:
        layout["xaxis"] |= {
            "showspikes": True,
            "spikemode": "across",
            "spikethickness": 1,
            "spikedash": "dot",
        }
        layout["xaxis"]["spikecolor"] = palette.MUTED
    data, top = [], total + above[0]
    for index, panel in enumerate(panels):
        top -= above[index]
        domain = [max(0, (top - heights[index]) / total), min(1, top / total)]
        top -= heights[index]
        y = _y(index)
        # Zooming linked panels is for time alone.
        position = {"domain": domain, "anchor": "x", "fixedrange": len(panels) > 1}
        layout[f"yaxis{y[1:]}"] = _axis(panel.y, upright=True) | position
        data += [trace | {"yaxis": y} for trace in traces(panel) or [{"x": [], "y": []}]]
        layout["shapes"] += [_reference(reference, y) for reference in panel.references]
        layout["annotations"] += [_title(panel.title, y)] if panel.title else []
    return {"data": data, "layout": layout}


def _y(index: int) -> str:
    return f"y{index + 1}" if index else "y"


def _axis(axis: Axis, upright: bool) -> Json:
    drawn: Json = {
        "title": {"text": plain(axis.title), "font": {"color": palette.MUTED}, "standoff": 8},
        "type": "log" if axis.log else "linear",
        "visible": not axis.hidden,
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
        labels = [_wrapped(text, 60 if upright or count > 8 else 16) for text in axis.categories]
        span = [count - 0.5, -0.5] if upright else [-0.5, count - 0.5]
        drawn |= {"tickvals": list(range(count)), "ticktext": labels, "range": span, "showgrid": False}
    elif axis.limits:
        drawn["range"] = [log10(limit) for limit in axis.limits] if axis.log else list(axis.limits)
    if axis.log:
        drawn["minorloglabels"] = "complete"
    return drawn


def _wrapped(text: str, width: int) -> str:
    return "<br>".join(plain(part) for line in text.splitlines() for part in wrap(line, width))


def _reference(reference: Reference, y: str) -> Json:
    colour = palette.TONES[reference.tone].line
    ends = (reference.at, reference.at if reference.to is None else reference.to)
    if reference.vertical:
        place: dict[str, Any] = {
            "xref": "x",
            "x0": ends[0],
            "x1": ends[1],
            "yref": f"{y} domain",
            "y0": 0,
            "y1": 1,
        }
    else:
        place = {"xref": "x domain", "x0": 0, "x1": 1, "yref": y, "y0": ends[0], "y1": ends[1]}
    label = {"text": plain(reference.text), "font": {"size": 11, "color": palette.TONES[reference.tone].text}}
    if reference.to is not None:
        look = {"type": "rect", "fillcolor": colour + "24", "line": {"width": 0}}
        label["textposition"] = "top left" if reference.vertical else "top right"
    else:
        look = {"type": "line", "line": {"color": colour, "width": 1, "dash": "4px,3px"}}
        anchors = ("left", "top") if reference.vertical else ("right", "bottom")
        label |= {"textposition": "end", "textangle": "0", "xanchor": anchors[0], "yanchor": anchors[1]}
    return {**place, **look, "label": label, "layer": "below"}


def _title(text: str, y: str) -> Json:
    return {
        "text": plain(text),
        "font": {"weight": 600, "size": 12.5},
        "showarrow": False,
        **{"xref": "paper", "x": 0, "xanchor": "left", "yref": f"{y} domain", "y": 1, "yanchor": "bottom"},
    }
