"""The study file on screen: as sentences, and in its two editors."""
