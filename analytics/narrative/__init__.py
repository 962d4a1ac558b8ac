"""A participant's story, by template. Every statement comes from a record, and none draws a conclusion."""
