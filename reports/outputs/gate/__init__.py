"""The recommendation and what it rests on: sentinels, stopping rules, readiness, DLTs and the dose ladder."""
