"""Pharmacokinetics: from concentrations and doses to parameters, summaries and exposure limits."""
