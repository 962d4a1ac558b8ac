"""From files to a data cut, one page for each step."""
