"""The dashboard in a real browser, used as a person uses it: by the words on the screen."""

import logging
import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ChromeOptions
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait
from selenium_axe_python import Axe

from components.application import create_app
from review.people.accounts import DEMO_PASSWORD

DESKTOP, TABLET = (1280, 800), (820, 1180)
PATIENCE = 90
_FLAGS = (
    "headless disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)
_SETTLED = """
    return document.readyState === "complete" && !document.body.hidden
        && !document.querySelector("[data-busy], [data-leaving], [aria-busy=true], .chart:not(:has(.main-svg))")
"""
# The shown elements of a kind whose text or label is these words or, failing that, starts with or contains them.
_FIND = """
    const [within, selector, words] = arguments;
    const root = within ?? document.querySelector("dialog[open]") ?? document;
    const shown = [...root.querySelectorAll(selector)].filter((element) => element.checkVisibility());
    const names = (element) => [element.innerText.trim(), element.ariaLabel ?? ""];
    const tests = [(name) => name === words, (name) => name.startsWith(words), (name) => name.includes(words)];
    return tests.map((test) => shown.find((element) => names(element).some(test))).find(Boolean);
"""


def chrome_options():
    """Also keeps Selenium from looking for a driver online."""
    os.environ.update(SE_OFFLINE="true", SE_AVOID_STATS="true")
    options = ChromeOptions()
    for flag in _FLAGS.split():
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it.
    return options


@pytest.hookimpl(optionalhook=True)
def pytest_setup_options():
    return chrome_options()


class Browser:
    """Each step waits until the page has settled. `within` narrows a search to an element, such as a `card`."""

    def __init__(self, duo):
        self.duo, self.driver = duo, duo.driver
        self.driver.implicitly_wait(0)
        self.resize(*DESKTOP)

    def serve(self, site):
        self.duo.server(create_app(site), host="127.0.0.1", start_timeout=PATIENCE)
        return self

    def open(self, href):
        self.driver.get(self.duo.server.url + href)
        self.settle()

    def sign_in(self, username, href="/", password=DEMO_PASSWORD):
        self.driver.delete_all_cookies()
        self.open(href)
        if self.all(".roles"):
            self.click("Sign in with a password")
        self.fill({"Username": username, "Password": password})
        self.driver.find_element(By.CSS_SELECTOR, ".form button").click()
        self.wait_for(lambda: self.all(".shell, .refusal:not(:empty)"))
        self.settle()

    def click(self, words, within=None):
        for folded in self.all(".sidebar details:not([open])"):
            links = [link.get_attribute("textContent") for link in folded.find_elements(By.TAG_NAME, "a")]
            if within is None and words in links and folded.is_displayed():
                self.press(folded.find_element(By.TAG_NAME, "summary"))
        self.press(self.find("a, button, summary, label.tick", words, within))

    def press(self, element):
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()
        self.settle()

    def fill(self, entries, within=None):
        """By label: text to type, the option to select, True or False for a tick, or a list of files."""
        for label, value in entries.items():
            control = self.find("label", label, within).find_element(
                By.CSS_SELECTOR, "input, select, textarea"
            )
            if isinstance(value, bool):
                if control.is_selected() != value:
                    self.press(control)
            elif isinstance(value, list):
                control.send_keys("\n".join(map(str, value)))
            elif control.tag_name == "select":
                Select(control).select_by_visible_text(value)
            else:
                control.clear()
                control.send_keys(value)
            self.settle()

    def download(self, words, within=None):
        """Clicks a link, and returns the path of the file that arrives."""
        folder = Path(self.duo.download_path)
        before = set(folder.iterdir())
        self.click(words, within)
        arrived = self.wait_for(
            lambda: [
                path
                for path in set(folder.iterdir()) - before
                if path.suffix != ".crdownload" and not path.name.startswith(".") and path.stat().st_size
            ]
        )
        return arrived[0]

    def card(self, title):
        return self.find("h2", title).find_element(By.XPATH, "ancestor::*[contains(@class, 'card ')][1]")

    def find(self, selector, words, within=None):
        found = self.driver.execute_script(_FIND, within, selector, words)
        assert found, f"No {selector} says {words!r}. The page says:\n{self.text('body')}"
        return found

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector="main"):
        """Also useful: `.refusal`, `#message` after a success, `#panel` and `.masthead`."""
        return "\n".join(filter(None, (element.text for element in self.all(selector))))

    @property
    def address(self):
        parts = urlsplit(self.driver.current_url)
        return parts.path + (f"?{parts.query}" if parts.query else "")

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.size = width, height

    def screenshot(self, path, whole=False):
        width, height = self.size
        if whole:
            self.resize(width, min(self.driver.execute_script("return document.body.scrollHeight"), 8000))
        self.driver.save_screenshot(str(path))
        self.resize(width, height)

    def settle(self):
        self.wait_for(lambda: self.driver.execute_script(_SETTLED))

    def wait_for(self, condition):
        wait = WebDriverWait(self.driver, PATIENCE, 0.05, [StaleElementReferenceException])
        return wait.until(lambda _: condition())

    def violations(self):
        """What axe-core finds serious or critical on the page as it stands."""
        axe = Axe(self.driver)
        axe.inject()
        self.driver.set_script_timeout(PATIENCE)
        found = [
            rule
            for rule in axe.run(options='{resultTypes: ["violations"]}')["violations"]
            if rule["impact"] in ("serious", "critical")
        ]
        return [f"{rule['id']}: {node['html']}" for rule in found for node in rule["nodes"]]

    def console(self):
        """The errors in the browser's console since the last look."""
        return [entry["message"] for entry in self.driver.get_log("browser")]


@pytest.fixture
def no_faults(caplog):
    """Fails the test if the dashboard met an exception, which it only logs."""
    yield
    faults = [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]
    assert not faults, "\n".join(map(logging.Formatter().format, faults))


@pytest.fixture
def browser(dash_duo, no_faults):
    """`browser.serve(site).sign_in("monitor")`. The test fails unless the console stays clean."""
    browser = Browser(dash_duo)
    yield browser
    assert browser.console() == []
