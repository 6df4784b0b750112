"""A linear-quadratic regulator on the relative elements, about the agreed barycenter.

The model is Keplerian: `da` makes `dlambda` drift, and burns act by Gauss's equations. Those turn
with the orbit, so the Riccati equation is solved for their mean over one revolution, which holds
while the loop is slower than the orbit.
"""

import numpy as np
from numpy.typing import NDArray

from flockstep.laws import Guidance, Law, View, setting

DA, DLAMBDA = 0, 1
# n^2 B B' in a near-circular orbit is diagonal, once averaged over a revolution.
MEAN_AUTHORITY = np.diag([4.0, 4.0, 2.5, 2.5, 0.5, 0.5])


def solve_riccati(
    a: NDArray[np.float64], s: NDArray[np.float64], q: NDArray[np.float64]
) -> NDArray[np.float64]:
    """P of A'P + PA - PSP + Q = 0, from the stable eigenvectors of the Hamiltonian."""
    values, vectors = np.linalg.eig(np.block([[a, -s], [-q, -a.T]]))
    top, bottom = np.split(vectors[:, values.real < 0], 2)
    return np.asarray((bottom @ np.linalg.inv(top)).real, np.float64)


class Lqr(Law):
    """Minimises the integral of x'Qx + u'u over the angle flown. u is acceleration over n^2."""

    bandwidth: float = setting(0.15, min=0.001, max=1.0, doc="The root of Q, per radian of orbit.")
    along_track_weight: float = setting(0.01, min=1e-6, max=1.0, doc="Of dlambda in Q, beside 1.")

    telemetry = {"cost_m2": {"unit": "m^2", "doc": "The cost to go, x'Px."}}

    def start(self, view: View) -> None:
        drift = np.zeros((6, 6))
        drift[DLAMBDA, DA] = -1.5
        weights = np.ones(6)
        weights[DLAMBDA] = self.along_track_weight
        self.cost_to_go = solve_riccati(drift, MEAN_AUTHORITY, self.bandwidth**2 * np.diag(weights))

    def guide(self, view: View) -> Guidance:
        opinion_m = view.elements_m - view.slot_m
        error_m = opinion_m - view.wmsr_mean(opinion_m)
        slope_m = self.cost_to_go @ error_m
        n_rad_s = view.mean_motion_rad_s
        return Guidance(
            delta_v_rtn_m_s=-(n_rad_s**3 * view.step_s) * (slope_m @ view.gauss_s),
            is_continuous=True,
            payload=opinion_m,
            telemetry={"cost_m2": error_m @ slope_m},
        )
