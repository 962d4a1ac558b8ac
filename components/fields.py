"""The fields of a form. Each `name` is the one under which the action finds what was entered."""

from collections.abc import Collection, Mapping

from dash import html
from dash.development.base_component import Component

from components.scripted import Control
from components.widgets import Content, attributes


def text(
    name: str, label: str, value: str = "", *, hint: str = "", required: bool = True, kind: str = "text"
) -> Component:
    """`kind` is an HTML input type, such as `date`, `datetime-local` or `email`."""
    control = Control(type=kind, name=name, defaultValue=value, required=required, autoComplete="off")
    return _labelled(label, control, hint, required)


def number(
    name: str, label: str, value: float | None = None, *, hint: str = "", required: bool = True
) -> Component:
    control = Control(type="number", step="any", name=name, defaultValue=value, required=required)
    return _labelled(label, control, hint, required)


def long_text(
    name: str, label: str, value: str = "", *, hint: str = "", required: bool = True, rows: int = 3
) -> Component:
    control = Control(tag="textarea", name=name, defaultValue=value, required=required, rows=rows)
    return _labelled(label, control, hint, required)


def password(name: str = "password", label: str = "Your password", *, hint: str = "") -> Component:
    # A signature needs the password typed again, so the browser is asked not to fill in a saved one.
    return _labelled(
        label, Control(type="password", name=name, required=True, autoComplete="new-password"), hint
    )


def files(
    name: str,
    label: str,
    *,
    hint: str = "",
    required: bool = True,
    multiple: bool = True,
    most: tuple[int, int] | None = None,
) -> Component:
    """Past `most` files or bytes, the browser does not begin to send them."""
    limits = attributes(data_most_files=str(most[0]), data_most_bytes=str(most[1])) if most else {}
    control = Control(type="file", name=name, required=required, multiple=multiple, **limits)
    return _labelled(label, control, hint, required)


def select(
    name: str, label: str, options: Mapping[str, str], value: str | None = None, *, hint: str = ""
) -> Component:
    """`options` maps each value to its label, here and below."""
    items = [html.Option(caption, value=key) for key, caption in options.items()]
    return _labelled(label, Control(items, tag="select", name=name, defaultValue=value), hint)


def radios(
    name: str, label: str, options: Mapping[str, Content], value: str | None = None, *, required: bool = True
) -> Component:
    items = [_ticked("radio", name, key, caption, key == value, required) for key, caption in options.items()]
    return html.Fieldset([html.Legend(label), *items])


def checkboxes(
    name: str, label: str, options: Mapping[str, Content], values: Collection[str] = ()
) -> Component:
    items = [_ticked("checkbox", name, key, caption, key in values) for key, caption in options.items()]
    return html.Fieldset([html.Legend(label), *items])


def checkbox(name: str, label: Content, value: bool = False, *, required: bool = False) -> Component:
    return _ticked("checkbox", name, "yes", label, value, required)


def cell(
    name: str,
    label: str,
    value: str,
    *,
    kind: str = "text",
    options: Mapping[str, str] | None = None,
    required: bool = False,
) -> Component:
    """A field in a table, whose headings say what it is. `label` says so to a screen reader."""
    shared = {"name": name, "defaultValue": value, "required": required, **attributes(aria_label=label)}
    if kind == "textarea":
        return Control(tag=kind, rows=3 if value else 1, **shared)
    if options is None:
        return Control(type=kind, step="any", **shared)
    return Control(
        [html.Option(caption, value=key) for key, caption in options.items()], tag="select", **shared
    )


def grid(*content: Content) -> Component:
    """Short fields side by side."""
    return html.Div(list(content), className="field-grid")


def hidden(name: str, value: str | int) -> Component:
    """It comes back from the browser like any other entry, and deserves no more trust."""
    return Control(type="hidden", name=name, value=str(value))


def only_if(name: str, values: Collection[str], *content: Content) -> Component:
    """Shown, and sent, only while the field `name` has one of these values."""
    condition = attributes(data_only_if=name, data_values="\n".join(values))
    return html.Fieldset(list(content), className="stack", **condition)


def explained_text(name: str, label: str, depends_on: str, hints: Mapping[str, str]) -> Component:
    """A text that some values of the field `depends_on` need and others do not. Each value's hint says which."""
    shown = [
        html.Span(hint, hidden=True, **attributes(data_only_if=depends_on, data_values=value))
        for value, hint in hints.items()
    ]
    return _labelled(label, Control(tag="textarea", name=name, rows=2), shown)


def _labelled(label: str, control: Component, hint: Content, required: bool = True) -> Component:
    caption = html.Span([label, None if required else html.Span(" (optional)", className="muted")])
    return html.Label([caption, html.Small(hint) if hint else None, control], className="field")


def _ticked(
    kind: str, name: str, value: str, label: Content, checked: bool, required: bool = False
) -> Component:
    control = Control(type=kind, name=name, value=value, defaultChecked=checked, required=required)
    return html.Label([control, html.Span(label)], className="tick")
