"""One file for each box of the chip's diagram. A block imports no other block."""
