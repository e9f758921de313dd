"""The command line: thin commands, grouped by what they do."""
