"""Monte Carlo campaigns: many flights of one scenario, and what they come to."""
