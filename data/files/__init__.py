"""Files of any supported format, read as sheets of text."""
