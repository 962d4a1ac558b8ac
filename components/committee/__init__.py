"""The committee's work on the page."""
