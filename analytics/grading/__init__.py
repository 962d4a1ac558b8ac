"""Toxicity grading. Scales, tests and units are data; each file in `scales/` is one scale."""
