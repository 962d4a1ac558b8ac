"""Odd content, which goes to the committee with the cut. Each check reads one side of the blind at a time."""
