"""One participant at a time: the time axis, the records and the narrative."""
