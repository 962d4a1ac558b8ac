"""The committee's work as tables and documents."""
