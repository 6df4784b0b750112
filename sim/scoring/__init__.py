"""Measures and verdicts, all from the truth."""
