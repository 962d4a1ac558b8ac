"""What the design makes of the DLTs so far, and of those to come."""
