"""Builds the demo: the simulated studies, with their history played through `review`."""
