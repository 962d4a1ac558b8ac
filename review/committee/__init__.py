"""The committee's work around a decision. None of it can change a recommendation."""
