"""Pharmacokinetics. The hundreds of an output's order say on which tab of the Pharmacology page it stands."""
