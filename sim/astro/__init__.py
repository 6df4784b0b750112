"""Bodies, orbit elements and frames: plain mathematics that knows no scenario."""
