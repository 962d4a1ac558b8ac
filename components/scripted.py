"""The components that the scripts in assets/ draw."""

from typing import Any

from dash.development.base_component import Component


class _Scripted(Component):
    _namespace = "cohortgate"

    def __init__(self, children: Any = None, **attrs: Any) -> None:
        self._prop_names = ["children", "attrs"]
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(children=children, attrs=attrs)


class Control(_Scripted):
    """The browser's own input, or another `tag` of a form, with any of its attributes.

    Dash's inputs report each keystroke to its store. These keep their values until the form is sent.
    """

    _type = "Control"


class Drawn(_Scripted):
    """Tells the browser when the page, or the one `output`, that it asked for under `serial` is on the screen."""

    _type = "Drawn"


class Static(_Scripted):
    """HTML that no callback refers to, such as a table. Dash would track each element, which is slow."""

    _type = "Static"

    def __init__(self, content: Any) -> None:
        super().__init__(content=content)


def tag(kind: str, children: Any, **props: Any) -> Any:
    """`tag("Td", …)` is `html.Td(…)` as Dash sends it, without the checks that are slow over a table's cells."""
    return {"namespace": "dash_html_components", "type": kind, "props": {"children": children, **props}}
