"""Worked examples with known answers, which `cohortgate validate` runs on the installed copy."""
