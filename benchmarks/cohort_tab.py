"""Click to paint of each cohort tab, against bare Dash: `python -m benchmarks.cohort_tab PILOT_FOLDER`.

The folder holds `sdtm/` and `study.toml`. The bare app has no sign-in and no store, and answers each click with
the very content that the dashboard drew, kept in memory. Fails if any tab takes over 1.5 times as long.
"""

import argparse
import logging
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Thread

from dash import Dash, Input, Output
from selenium.webdriver import Chrome
from werkzeug.serving import make_server

from benchmarks.harness import Pilot, within
from components.application import create_app
from tests.support.browser import DESKTOP, chrome_options
from tests.support.client import Client, nodes, text_of

MOST_RATIO = 1.5
_CLICK_TO_PAINT = """
    const [name, done] = arguments;
    const painted = () => !document.querySelector("[data-leaving], .chart:not(:has(.main-svg))");
    const wait = (then) => requestAnimationFrame(() => (painted() ? setTimeout(then) : wait(then)));
    wait(() => {
        const start = performance.now();
        [...document.querySelectorAll(".tabs a")].find((link) => link.textContent === name).click();
        wait(() => done(performance.now() - start));
    });
"""


def bare_app(dashboard: Dash, content: dict[str, dict]) -> Dash:
    app = Dash(assets_folder=dashboard.config.assets_folder, index_string=dashboard.index_string)
    app.layout = dashboard.layout

    @app.callback(Output("frame", "children"), Input("address", "data"), prevent_initial_call=True)
    def draw(request: dict) -> dict:
        page = content[request["href"]]
        return page | {"props": page["props"] | {"attrs": {"serial": request["serial"]}}}

    return app


def open_in_window(driver: Chrome, app: Dash, href: str, session: str) -> str:
    server = make_server("127.0.0.1", 0, app.server, threaded=True)
    Thread(target=server.serve_forever, daemon=True).start()
    origin = f"http://127.0.0.1:{server.port}"
    driver.switch_to.new_window("window")
    driver.set_window_size(*DESKTOP)
    driver.execute_cdp_cmd("Network.setCookie", {"name": "session", "value": session, "url": origin})
    driver.get(origin + href)
    return driver.current_window_handle


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=Pilot.at)
    parser.add_argument("--rounds", type=int, default=9)
    arguments = parser.parse_args()
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with TemporaryDirectory() as folder, Chrome(options=chrome_options()) as driver:
        site, cohort = arguments.pilot.site(Path(folder))
        client, dashboard = Client(site, "member"), create_app(site)
        [bar] = [nav for nav in nodes(client.page(cohort), "Nav") if nav["props"].get("className") == "tabs"]
        # The first tab is open already, so it is clicked last.
        tabs = {text_of(link): link["props"]["href"] for link in reversed(nodes(bar, "A"))}
        bare = bare_app(dashboard, {href: client.page(href) for href in tabs.values()})
        session = client.http.get_cookie("session").value
        windows = [open_in_window(driver, app, cohort, session) for app in (dashboard, bare)]
        driver.set_script_timeout(300)
        times: dict[tuple[str, str], list[float]] = {}
        for _ in range(1 + arguments.rounds):
            for name in tabs:
                for window in windows:
                    driver.switch_to.window(window)
                    times.setdefault((name, window), []).append(
                        driver.execute_async_script(_CLICK_TO_PAINT, name)
                    )
    met = []
    for name in tabs:
        # The first round loads Plotly.
        ours, theirs = (median(times[name, window][1:]) / 1000 for window in windows)
        met.append(within(name, ours, theirs, MOST_RATIO))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
