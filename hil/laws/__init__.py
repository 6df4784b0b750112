"""Users' own control laws: loading them, building them, and calling them from the core."""
