"""The two ways of saying no."""


class Rejected(Exception):
    """A packet is unsound, and has changed nothing. The C core would reject it too."""

    def __init__(self, reason: int) -> None:
        self.reason = reason


class Refusal(Exception):
    """The C core could do what was asked, but this loop cannot. The bench shows the message."""
