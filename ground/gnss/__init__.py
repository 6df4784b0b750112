"""The flight core's GNSS navigation, on the files of real receivers.

`files` knows a file by its content. `observations` reads RINEX, and `signals` picks from it.
`orbits` gives the satellites' states, from `precise` or `broadcast`. `session` joins them into the
core's epochs, `track` runs the core on those, and `residuals` draws how well it fitted.
"""
