"""The theory of mean-element formations, computed by the flight core wherever it has the piece."""

from flockstep.onboard.theory.orbits import (
    Body,
    MeanElements,
    OsculatingElements,
    coast,
    j2_invariant_slot,
)
from flockstep.onboard.theory.stability import (
    Sphere,
    best_changes,
    best_changes_with_still_barycenter,
    best_single_change,
    formation_errors,
    gate_sphere,
    leader_follower_sphere,
    lyapunov,
    lyapunov_change,
    single_burn_sphere,
    wmsr_keep,
)

__all__ = [
    "Body",
    "MeanElements",
    "OsculatingElements",
    "Sphere",
    "best_changes",
    "best_changes_with_still_barycenter",
    "best_single_change",
    "coast",
    "formation_errors",
    "gate_sphere",
    "j2_invariant_slot",
    "leader_follower_sphere",
    "lyapunov",
    "lyapunov_change",
    "single_burn_sphere",
    "wmsr_keep",
]
