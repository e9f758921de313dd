"""Golden vectors: record them, and check the chip against them and against the float reference."""
