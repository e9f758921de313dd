"""Features in, ROM out."""
