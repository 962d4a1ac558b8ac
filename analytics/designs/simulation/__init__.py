"""Operating characteristics: what a design does when the true DLT rates are known."""
