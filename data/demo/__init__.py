"""Seeded, simulated studies, written as the SDTM files that a site would transfer."""
