"""Help with a first import: column matches to confirm, a drafted study file, and a blank workbook."""
