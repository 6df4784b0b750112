"""Scenario files: their keys, reading them, and refusing bad ones by name."""
