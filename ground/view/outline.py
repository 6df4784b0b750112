"""What the page needs to know of a flight that does not change as it goes."""

from __future__ import annotations

import math
from dataclasses import asdict

import numpy as np

from flockstep.ground.live.catalogue import command_forms
from flockstep.ground.view.buckets import Json
from flockstep.ground.view.packet_layers import channel_names
from flockstep.ground.view.timeline import Timeline
from flockstep.sim.astro import time_scales
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.vehicles import vehicle_of
from flockstep.sim.scoring.pointing import attitude_measure_docs

_UNITS = {
    "_m_s": "m/s",
    "_m2": "m^2",
    "_m": "m",
    "_n": "N",
    "_rad": "rad",
    "_deg": "deg",
    "_s": "s",
}


def outline(timeline: Timeline) -> Json:
    mission, dictionary = timeline.mission, timeline.recording.codec.dictionary
    scenario = mission.scenario
    reference = scenario.reference
    changes = (change.law for change in mission.law_changes)
    law = " / ".join(dict.fromkeys((scenario.control.law, *scenario.scheduled_laws, *changes)))
    a_m = reference.a_m if reference else math.hypot(*mission.start_states()[0, :3])
    limits = [one for one in scenario.requirements.limits_by_key().values() if not one.spacecraft]
    bounds = {limit.measure: limit.at_most for limit in limits if limit.statistic != "rms"}
    return {
        "name": scenario.name,
        "description": scenario.description,
        "law": law,
        "tolerated_faults": scenario.control.tolerated_faults if mission.uses_consensus else None,
        "seed": str(scenario.seed),  # too large for a JavaScript number
        "body": scenario.body.name,
        "step_s": scenario.step_ns / 1e9,
        "ticks": scenario.ticks,
        "record_every": timeline.recording.sampling.every,
        "orbit_s": math.tau / mission.body.mean_motion_rad_s(a_m),
        "spacecraft": [
            {"name": name, "faults": [f.kind for f in scenario.fault if f.spacecraft == name]}
            for name in scenario.names
        ],
        "faults": [
            {
                "kind": fault.kind,
                "spacecraft": fault.spacecraft,
                "tick": scenario.tick_at(fault.start_s),
            }
            for fault in scenario.fault
        ],
        "bounds": {
            **bounds,
            "separation_m": scenario.requirements.min_separation_m,
            "passive_safety_m": scenario.requirements.passive_safety_m,
        },
        "modes": {number: name for name, number in dictionary.enums["mode"].items()},
        "laws": list(dict.fromkeys([*mission.core_laws, "none"])),
        "corridors": _corridors(mission),
        "events": {name: asdict(event) for name, event in dictionary.events.items()},
        "channels": _channels(timeline),
        "commands": [
            asdict(form)
            for form in command_forms(dictionary)
            if form.law in (None, *mission.core_laws)
        ],
        **({} if scenario.start is None else {"calendar": _calendar(scenario.start)}),
        **({"has_noisy_navigation": True} if "navigation" in timeline.layer_names else {}),
        **({"nozzles": _nozzle_counts(timeline)} if scenario.has_attitudes else {}),
    }


def _corridors(mission: Mission) -> list[Json]:
    """Each is about a spacecraft, or else about the picture's origin."""
    times_s = (0.0, *(change.time_s for change in mission.law_changes))
    corridors = next(filter(None, map(mission.corridors_in_force, times_s)), None)
    cones = corridors.cones if corridors else ()
    return [{**asdict(cone), "spacecraft": mission.target_body} for cone in cones]


def _nozzle_counts(timeline: Timeline) -> list[int]:
    scenario = timeline.mission.scenario
    vehicles = (vehicle_of(scenario, index) for index in range(len(scenario.spacecraft)))
    return [0 if vehicle is None else len(vehicle.directions) for vehicle in vehicles]


def _calendar(start: int) -> Json:
    """JavaScript's dates have no leap seconds. Times count from the midnight before the start."""
    day, of_day_ns = map(int, time_scales.utc_days(np.array(start)))
    later = [each - day for each in time_scales.leap_seconds().days[1:] if each > day]
    return {
        "midnight_unix_s": int(time_scales.unix_ns(np.array(start - of_day_ns))) // 10**9,
        "start_s": of_day_ns / 1e9,
        "leap_seconds_s": [86_400 * days + n for n, days in enumerate(later)],  # when each begins
    }


def _channels(timeline: Timeline) -> list[Json]:
    """Those of the law's own packets come first, with a user's law's guidance last among them."""
    enums = timeline.recording.codec.dictionary.enums
    packets = sorted(
        timeline.packets.items(),
        key=lambda item: (item[1].law is None, item[1].name.startswith("guidance")),
    )
    of_packets = [
        {
            "layer": layer,
            "group": packet.name,
            "name": name,
            "unit": field.unit,
            "doc": field.doc,
            "labels": enums.get(field.enum or ""),
        }
        for layer, packet in packets
        for field in packet.fields
        for name in channel_names(field)
    ]
    docs = dict.fromkeys(
        timeline.mission.measure_names, "One of the law's measures, from the truth."
    )
    if law := timeline.mission.scenario.user_law:
        docs |= {measure.name: measure.doc for measure in law.measures if measure.doc}
    docs |= attitude_measure_docs(timeline.mission.scenario)
    of_truth = [
        {
            "layer": "measures",
            "group": "truth",
            "name": name,
            "unit": next((unit for end, unit in _UNITS.items() if name.endswith(end)), ""),
            "doc": doc,
            "labels": None,
        }
        for name, doc in docs.items()
    ]
    return of_packets + of_truth
