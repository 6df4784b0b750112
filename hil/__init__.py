"""The lockstep runner, and the links to flight computers."""
