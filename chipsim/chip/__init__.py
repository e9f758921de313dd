"""The three stages and the sequencer: the only place where blocks meet."""
