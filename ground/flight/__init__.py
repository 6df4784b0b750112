"""One flight from start to end, and what it came to."""
