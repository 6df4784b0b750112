"""The stages of the mean-element law."""
