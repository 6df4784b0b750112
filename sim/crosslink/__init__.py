"""The radio links between spacecraft, and all that corrupts them."""
