"""What the pages of stored and of uploaded data cuts share."""
