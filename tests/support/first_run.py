"""An empty site's first minutes in a browser."""

from urllib.parse import urlsplit

from review.people.invitations import setup_token
from tests.support.small_study import PASSWORD


def first_run(browser, site, study_id):
    """Sets up `administrator`, the study and its `data-manager`, and leaves the latter signed in."""
    browser.open(f"/set-up?token={setup_token(site)}")
    browser.fill(
        {
            "Your full name": "Administrator",
            "Your username": "administrator",
            "Password\n": PASSWORD,
            "Password again": PASSWORD,
            "Study id": study_id,
            "Data manager's full name": "Data manager",
            "Data manager's username": "data-manager",
        }
    )
    browser.click("Set up")
    follow_link(browser)
    browser.sign_in("data-manager", password=PASSWORD)


def follow_link(browser, password=PASSWORD):
    """Opens the one-time link that is on the screen, and chooses a password."""
    link = urlsplit(browser.wait_for(lambda: browser.text(".secret")))
    browser.open(f"{link.path}?{link.query}")
    browser.fill({"Password\n": password, "Password again": password})
    browser.click("Set password")
    browser.wait_for(lambda: browser.address.startswith("/sign-in"))
