"""Control laws. The others are in the C core alone."""
