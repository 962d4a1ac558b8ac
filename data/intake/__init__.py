"""From sheets of text to checked domain tables on both sides of the blind."""
