"""From source records to "may the next people be dosed?", with reasons."""
