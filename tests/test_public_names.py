"""Once released, these names are promised: this list may grow, and never shrink."""

import flockstep
from tests.support import ROOT

NAMES = (
    "Flight FlightComputer FlockstepError InputError RunError Summary Truth laws load run theory"
)
LAWS = "Event Guidance Law TrueStates View setting"
THEORY = """Body MeanElements OsculatingElements Sphere best_changes best_changes_with_still_barycenter
    best_single_change coast formation_errors gate_sphere j2_invariant_slot leader_follower_sphere
    lyapunov lyapunov_change single_burn_sphere wmsr_keep"""


def test_the_public_names_exist_and_are_documented():
    page = (ROOT / "docs/api.md").read_text()
    assert dir(flockstep) == NAMES.split()
    assert flockstep.theory.__all__ == THEORY.split()
    assert flockstep.laws.__all__ == LAWS.split()
    for module, names in ((flockstep, NAMES), (flockstep.laws, LAWS), (flockstep.theory, THEORY)):
        for name in names.split():
            assert getattr(module, name) is not None
            assert f"`{name}" in page or f"`flockstep.{name}`" in page
