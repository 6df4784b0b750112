"""A spacecraft's hardware, as the flight computer meets it."""
