"""One job a file, each returning a plain typed result."""
