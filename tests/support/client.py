"""The dashboard over HTTP without a browser: quick, for what a page says and what a form does."""

import json

from plotly.io.json import to_json_plotly

from components.application import create_app
from review.people.accounts import DEMO_PASSWORD


class Client:
    """`Client(site, "monitor")`. Use the `no_faults` fixture beside it."""

    def __init__(self, site, username=None, password=DEMO_PASSWORD, http=None):
        self.http = http or create_app(site).server.test_client()
        self.http.get("/sign-in")
        if username:
            answer = self.post("/sign-in", data={"username": username, "password": password})
            assert answer.status_code == 303, "Could not sign in."
            self.http.get("/sign-in")

    def post(self, path, **arguments):
        token = self.http.get_cookie("_csrf_token").value
        return self.http.post(path, headers={"X-CSRFToken": token}, **arguments)

    def call(self, store, request, target):
        """The callback that a store's data starts, and that draws the children of `target`."""
        body = {
            "output": f"{target}.children",
            "outputs": {"id": target, "property": "children"},
            "inputs": [{"id": store, "property": "data", "value": request}],
            "changedPropIds": [f"{store}.data"],
        }
        return self.post("/_dash-update-component", json=body)

    def page(self, href):
        """The page's components, as the browser receives them."""
        return self.call("address", {"href": href, "serial": 1}, "frame").json["response"]["frame"][
            "children"
        ]

    def text(self, href):
        return text_of(self.page(href))

    def submit(self, href, button, **entries):
        """Sends the first form with this button, with its hidden fields. The answer has `message` or `refusal`."""
        forms = [
            form for form in nodes(self.page(href), "Form") if button in map(text_of, nodes(form, "Button"))
        ]
        assert forms, f"No form has the button {button!r}."
        controls = [control["props"]["attrs"] for control in nodes(forms[0], "Control")]
        hidden = {attrs["name"]: attrs["value"] for attrs in controls if attrs.get("type") == "hidden"}
        return self.post(forms[0]["props"]["action"], query_string={"page": href}, data=hidden | entries).json

    def fields(self, href):
        return [control["props"]["attrs"].get("name", "") for control in nodes(self.page(href), "Control")]

    def entries(self, href):
        return untouched(self.page(href))

    def links(self, href):
        """Each link's address by its text. `self.http.get(address)` fetches a download."""
        return {text_of(link): link["props"]["href"] for link in nodes(self.page(href), "A")}


def as_sent(content):
    """Components in the form that `nodes` and `text_of` read."""
    return json.loads(to_json_plotly(content))


def untouched(tree):
    """What the fields would send if nobody touched them."""
    sent = {}
    for control in nodes(tree, "Control"):
        attrs, options = control["props"]["attrs"], nodes(control, "Option")
        value, default = (
            attrs.get("value", attrs.get("defaultValue")),
            options[0]["props"]["value"] if options else "",
        )
        if attrs.get("defaultChecked", True):
            sent[attrs["name"]] = str(default if value is None else value)
    return sent


def nodes(tree, kind):
    if isinstance(tree, list):
        return [node for child in tree for node in nodes(child, kind)]
    if not isinstance(tree, dict):
        return []
    return [tree] * (tree["type"] == kind) + nodes(_inside(tree), kind)


def _inside(node):
    return node["props"]["attrs"]["content"] if node["type"] == "Static" else node["props"].get("children")


def text_of(tree):
    if isinstance(tree, list):
        return " ".join(filter(None, (text_of(child).strip() for child in tree)))
    if isinstance(tree, dict):
        return text_of(_inside(tree))
    return "" if tree is None else str(tree)
