"""Runs main.py on MicroPython's Unix port, whose `machine` has no UART. It is not for boards."""

import sys


class Machine:
    """As much of `machine` as the loop uses."""

    PWRON_RESET = 1
    WDT_RESET = 3

    @staticmethod
    def reset_cause() -> int:
        return Machine.PWRON_RESET

    @staticmethod
    def UART(*_arguments: int, **_options: int) -> object:
        """Standard input, which must be a raw terminal that does not block."""
        return open(0, "r+b")


sys.modules["machine"] = Machine  # pyright: ignore[reportArgumentType]
try:
    __import__("main")
except Exception as error:
    print(repr(error), file=sys.stderr)  # the interpreter would say it on standard output
