"""The study file as validated, frozen settings, one module per subject."""
