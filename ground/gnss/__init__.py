"""The flight core's GNSS navigation, on the files of real receivers.

`files` knows a file by its content. `observations` reads RINEX, and `signals` picks from it.
`orbits` gives the satellites' states, from `precise` or `broadcast`. `session` checks that they
fit, and joins them into the core's `epochs`. `track` runs the core, and `residuals` draws its fit.
"""
