"""Files, pages and terminal text that the tools share."""
