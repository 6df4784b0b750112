"""A flight that is open to viewers and commands, over ZeroMQ on loopback."""
