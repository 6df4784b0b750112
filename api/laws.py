"""What a control law of your own is written against, in Python."""

from flockstep.hil.laws.interface import Event, Guidance, Law, TrueStates, setting
from flockstep.hil.laws.view import View

__all__ = ["Event", "Guidance", "Law", "TrueStates", "View", "setting"]
