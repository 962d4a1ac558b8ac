"""The Dash dashboard. Callbacks select and draw, nothing more."""
