"""Analysis tables made from a cut's domains. Each module documents its table's columns."""
