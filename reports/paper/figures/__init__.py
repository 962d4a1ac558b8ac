"""The chart vocabulary, drawn for paper by matplotlib."""
