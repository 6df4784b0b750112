"""Recordings, the tools that read them, and the command line."""
