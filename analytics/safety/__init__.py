"""Safety summaries and signals, computed from the analysis tables."""
