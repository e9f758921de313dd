"""Sweeps over spec keys."""
