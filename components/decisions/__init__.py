"""What the pages that sign and show decisions have in common."""
