"""The mean-element paper as functions. `flockstep.theory` is their public face."""
