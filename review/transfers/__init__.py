"""A transfer's way from uploaded files to a data cut."""
