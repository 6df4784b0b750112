"""What goes wrong in a user's own code."""

from __future__ import annotations

import traceback
from pathlib import Path

from flockstep.errors import RunError

_OURS = (str(Path(__file__).parent), "<frozen importlib")


class LawError(RunError):
    """If the law raised, its exception is the `__cause__`, with only the user's own frames."""


def raised(who_and_when: str, error: BaseException) -> LawError:
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(_OURS):
        frames = frames.tb_next
    what = "".join(traceback.format_exception_only(error)[-1:]).strip().splitlines()[0]
    places = [f" ({Path(f.filename).name}, line {f.lineno})" for f in traceback.extract_tb(frames)]
    failure = LawError(f"{who_and_when}: {what}{''.join(places[:1])}")
    failure.__cause__ = error.with_traceback(frames)
    return failure


def own_traceback(error: BaseException) -> str:
    """Empty, unless a user's code raised."""
    if not isinstance(error, LawError) or error.__cause__ is None:
        return ""
    return "".join(traceback.format_exception(error.__cause__))
