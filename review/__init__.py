"""The only door to study data: who may see and do what, and the record of what they did."""
