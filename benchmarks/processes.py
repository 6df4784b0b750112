"""flockstep as a whole process, and the memory that it took."""

import sys

FLOCKSTEP = (sys.executable, "-m", "flockstep")


def peak_mb(usage):
    """From the usage that `os.wait4` gives: macOS counts in bytes, and Linux in kilobytes."""
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
