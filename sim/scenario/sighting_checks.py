"""What must hold of silent spacecraft and of the camera, under any law."""

from __future__ import annotations

import math
from typing import get_args

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.model import LieKind, Scenario
from flockstep.sim.scenario.validation import BadKey

MAX_FOLLOWED: int = installed_dictionary().limits["followed"]
_RADIO_FAULTS = (*get_args(LieKind), "impersonate", "replay")


def check_sightings(scenario: Scenario) -> None:
    if scenario.camera and not 1e-9 < math.hypot(*scenario.camera.boresight) < 1e9:
        raise BadKey("camera.boresight", "must be a direction, such as [1, 0, 0]")
    for n, craft in enumerate(scenario.spacecraft):
        if craft.known_to is not None and not craft.silent:
            raise BadKey(
                f"spacecraft[{n}].known_to",
                "needs silent = true: any other spacecraft broadcasts its orbit",
            )
    if len(silent := scenario.silent) > MAX_FOLLOWED:
        raise BadKey(
            f"spacecraft[{silent[MAX_FOLLOWED]}].silent",
            f"makes {len(silent)} silent spacecraft; a flight computer can follow {MAX_FOLLOWED}",
        )
    names = [scenario.names[index] for index in silent]
    for n, (sender, _) in enumerate(scenario.crosslink.links or ()):
        if sender in names:
            raise BadKey(f"crosslink.links[{n}]", f"{sender} is silent, and broadcasts nothing")
    for n, fault in enumerate(scenario.fault):
        if fault.kind in _RADIO_FAULTS and fault.spacecraft in names:
            raise BadKey(
                f"fault[{n}].kind", f"{fault.spacecraft} is silent, and broadcasts nothing"
            )
