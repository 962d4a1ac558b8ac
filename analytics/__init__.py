"""Pure functions and typed models: no files, no database, no clock."""
