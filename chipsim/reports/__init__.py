"""A result as a terminal table, JSON, CSV or HTML."""
