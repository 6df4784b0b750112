"""flockstep's direct feedback in MicroPython, and the readable model of the C core.

Each module has the name of the C file that it mirrors. Begin at core.py, then read
laws/mean_element.py. docs/micropython.md says what is left out.
"""
