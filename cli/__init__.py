"""The `cohortgate` command."""
