"""The widget that puts any output of the catalogue on a page."""
