"""The chip's parameters."""
