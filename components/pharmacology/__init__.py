"""The unblinded statistician's forms on the Pharmacology page."""
