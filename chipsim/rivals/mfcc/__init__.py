"""The digital alternative to the chip's analog front end (Miyakawa 2003, chapters 3 and 4)."""
