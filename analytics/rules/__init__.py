"""Reading a study's `when` conditions against its records, and as sentences."""
