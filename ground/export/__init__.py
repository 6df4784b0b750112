"""Recordings in formats that other tools read."""
