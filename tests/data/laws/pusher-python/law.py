"""Fires what it is commanded to. pusher-c is the same law."""

import numpy as np

from flockstep.laws import Guidance, Law

PUSH = {
    "burn_m_s": {"count": 3, "min": -0.01, "max": 0.01, "unit": "m/s"},
    "times": {"type": "int", "min": 1, "max": 5},
    "is_inertial": {"type": "bool"},
    "subject": "Only reported.",
}


class Pusher(Law):
    relative_sensor = guides_in_outages = True
    telemetry = {"said": {"count": 4}}
    commands = {
        "stop": "Ends the pushing.",
        "push": {"doc": "Fires at each tick.", "arguments": PUSH},
    }

    def start(self, view):
        self.is_stopped = False

    def guide(self, view):
        push = view.commands.push
        self.is_stopped = view.commands.stop.is_new or (self.is_stopped and not push.is_new)
        burn_m_s = push.times * np.array(push.burn_m_s)
        axes = "delta_v_m_s" if push.is_inertial else "delta_v_rtn_m_s"
        variance_m2 = view.track_covariance(None)[1, 1]
        return Guidance(
            **({axes: burn_m_s} if push.is_given and not self.is_stopped else {}),
            lacks_navigation=not view.is_fresh,
            telemetry={"said": [push.is_new, push.subject, view.fix_age_s, variance_m2]},
        )
