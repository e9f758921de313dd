"""A bench for each block: measure it, drive it alone, or hold it against other results."""
