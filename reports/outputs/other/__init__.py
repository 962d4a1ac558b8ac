"""Findings other than labs, vital signs and ECGs."""
