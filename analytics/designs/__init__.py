"""Dose-finding designs behind one interface, and their simulation."""
