"""The SQL store: an append-only journal, the blobs that it names, and accounts."""
