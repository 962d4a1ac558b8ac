"""What differs between two data cuts."""
