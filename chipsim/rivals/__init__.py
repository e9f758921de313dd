"""Other recognizers to compare with: algorithm-level models, not cycle-accurate."""
