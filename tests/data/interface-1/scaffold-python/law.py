"""Each spacecraft burns toward its slot, about the barycenter that the formation agrees on."""

import math

from flockstep.laws import Event, Guidance, Law, View, setting

DA, DLAMBDA = 0, 1


class SlotKeeper(Law):
    name = "my-law"

    # The keys of [control.my-law].
    gain: float = setting(0.5, min=0.01, max=10.0, doc="Per radian of orbit.")
    arrival_m: float = setting(10.0, min=0.0, unit="m", doc="An error that counts as arrived.")

    telemetry = {"error_m": {"unit": "m", "doc": "From the slot, as this spacecraft sees it."}}
    events = {"arrived": {"unit": "m", "doc": "The error has come within arrival_m."}}

    def start(self, view: View) -> None:
        self.has_arrived = False

    def guide(self, view: View) -> Guidance:
        opinion_m = view.elements_m - view.slot_m  # where the barycenter is, if we are in our slot
        change_m = view.wmsr_mean(opinion_m) - opinion_m
        error_m = math.sqrt(change_m @ change_m)

        # A lower orbit drifts ahead, which closes a gap along the track for little fuel.
        change_m[DA] -= 0.1 * change_m[DLAMBDA]
        # On each axis, a fraction of the burn that best makes that change, by Gauss's equations.
        fraction = min(0.5, self.gain * view.gain * view.mean_motion_rad_s * view.step_s)
        gauss_s = view.gauss_s
        burn_m_s = fraction * (change_m @ gauss_s) / (gauss_s * gauss_s).sum(axis=0)

        arrives = not self.has_arrived and view.votes.any() and error_m < self.arrival_m
        self.has_arrived = self.has_arrived or bool(arrives)
        return Guidance(
            delta_v_rtn_m_s=burn_m_s,
            is_continuous=True,
            payload=opinion_m,  # broadcast; the neighbours' wmsr_mean needs it
            telemetry={"error_m": error_m},
            events=[Event("arrived", value=error_m)] if arrives else (),
        )
