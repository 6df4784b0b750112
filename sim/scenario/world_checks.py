"""What must hold between the keys of the body, the calendar and the forces."""

from __future__ import annotations

from flockstep.sim.astro import time_scales
from flockstep.sim.astro.bodies import BODIES, MAX_DEGREE, PUBLISHED_FIELDS
from flockstep.sim.scenario.model import Body, Drag, Scenario
from flockstep.sim.scenario.validation import KILOMETRES, BadKey

_MAX_COEFFICIENT = 0.15
NEEDS_EPOCH = 'needs an epoch, such as epoch = "2031-03-20T06:00:00" at the top of the file'
_EXPONENTIAL_KEYS = ("density_kg_m3", "altitude_m")
_INDICES = ("f107", "f107_mean", "ap")


def check_epoch(scenario: Scenario) -> None:
    try:
        _ = scenario.start
    except ValueError as error:
        raise BadKey("epoch", str(error)) from None


def check_world(scenario: Scenario) -> None:
    """After the scenario's files have been read, since they may give the epoch."""
    _check_constants(scenario)
    _check_field(scenario.body)
    if scenario.drag:
        _check_drag(scenario, scenario.drag)
    _check_forces(scenario)
    _check_sunlight(scenario)


def _check_sunlight(scenario: Scenario) -> None:
    for n, craft in enumerate(scenario.spacecraft):
        if scenario.thruster_of(n).sunlit_only:
            owner = f"spacecraft[{n}]." if craft.thruster and craft.thruster.sunlit_only else ""
            if scenario.epoch is None:
                raise BadKey(f"{owner}thruster.sunlit_only", NEEDS_EPOCH)
            if scenario.body.name == "custom":
                raise BadKey(
                    f"{owner}thruster.sunlit_only", "needs a Sun, and a custom body has none"
                )


def _check_constants(scenario: Scenario) -> None:
    body, named = scenario.body, BODIES.get(scenario.body.name)
    for key, scale in (("mu_m3_s2", 1e9), ("radius_m", 1e3)):
        given = getattr(body, key)
        if given is None and named is None and body.gravity_file is None:
            raise BadKey(f"body.{key}", "is missing; a custom body needs it")
        if given and named and 0.9 < given * scale / getattr(named, key) < 1.1:
            raise BadKey(f"body.{key}", f"is {given:g}. {KILOMETRES}")
    for key in ("mu_m3_s2", "radius_m", "harmonics"):
        if body.gravity_file is not None and getattr(body, key) is not None:
            raise BadKey(f"body.{key}", "cannot be given with body.gravity_file, which has its own")
    if scenario.epoch is not None and named and body.rotation_rad_s is not None:
        raise BadKey(
            "body.rotation_rad_s",
            f'cannot be given with an epoch, which says how {body.name} turns; use name = "custom"',
        )


def _check_field(body: Body) -> None:
    for n, (degree, order, c, s) in enumerate(body.harmonics or ()):
        if not (
            2 <= degree <= MAX_DEGREE
            and 0 <= order <= degree
            and max(abs(c), abs(s)) <= _MAX_COEFFICIENT
        ):
            raise BadKey(
                f"body.harmonics[{n}]",
                f"needs a degree from 2 to {MAX_DEGREE}, an order up to that, and C and S within "
                f"{_MAX_COEFFICIENT}",
            )
    if len({row[:2] for row in body.harmonics or ()}) != len(body.harmonics or ()):
        raise BadKey("body.harmonics", "gives one degree and order twice")
    if body.harmonics is None and body.gravity_file is None:
        published = PUBLISHED_FIELDS.get(body.name)
        for key, least in (("degree", 2), ("order", 0)):
            if (getattr(body, key) or 0) > (most := published.degree if published else least):
                raise BadKey(
                    f"body.{key}",
                    f"must be from 0 to {most} for {body.name}; give body.gravity_file or "
                    "body.harmonics for more",
                )
    if body.order is not None and body.degree is not None and body.order > body.degree > 0:
        raise BadKey("body.order", f"must be at most the degree, {body.degree}")
    if abs(body.constants.j2) > 0.25:
        raise BadKey("body", f"has a J2 of {body.constants.j2:.3g}; it must be within 0.25")


def _check_forces(scenario: Scenario) -> None:
    forces, name, start = scenario.forces, scenario.body.name, scenario.start
    for key in (key for key in forces.__struct_fields__ if getattr(forces, key)):
        if start is None:
            raise BadKey(f"forces.{key}", NEEDS_EPOCH)
        if name == "custom":
            raise BadKey(f"forces.{key}", "is not for a custom body, whose place is not known")
    if forces.moon and name == "mars":
        raise BadKey("forces.moon", "is Earth's Moon, which does not matter at Mars")
    last_year = time_scales.LAST_YEAR
    if start is not None and start + scenario.flown_ns > time_scales.parse_instant(
        f"{last_year}-12-31"
    ):
        raise BadKey("duration_s", f"takes the flight beyond the year {last_year}")
    for n, craft in enumerate(scenario.spacecraft):
        has_area = craft.radiation_area_m2 is not None or craft.drag_area_m2 is not None
        if craft.face_areas_m2 is not None:
            continue
        if forces.radiation_pressure and not (has_area or craft.follow_ephemeris):
            raise BadKey(
                f"spacecraft[{n}].radiation_area_m2", "is missing; radiation pressure needs it"
            )
        if craft.drag_area_m2 and craft.ballistic_coefficient_kg_m2:
            raise BadKey(
                f"spacecraft[{n}]", "give only one of drag_area_m2 and ballistic_coefficient_kg_m2"
            )
        if scenario.drag and not (craft.effective_drag_area_m2 or craft.follow_ephemeris):
            raise BadKey(
                f"spacecraft[{n}].ballistic_coefficient_kg_m2",
                "is missing; [drag] needs it, or drag_area_m2 or face_areas_m2",
            )


def _check_drag(scenario: Scenario, drag: Drag) -> None:
    is_exponential = drag.model == "exponential"
    for key in (*_INDICES, "space_weather") if is_exponential else _EXPONENTIAL_KEYS:
        if getattr(drag, key) is not None:
            other = "nrlmsise-00" if is_exponential else "exponential"
            raise BadKey(f"drag.{key}", f'is only for model = "{other}"')
    if is_exponential:
        for key in _EXPONENTIAL_KEYS:
            if getattr(drag, key) is None:
                raise BadKey(f"drag.{key}", "is missing; an exponential atmosphere needs it")
        if 0 < (drag.altitude_m or 0) < 5000:
            raise BadKey("drag.altitude_m", f"is {drag.altitude_m:g}. {KILOMETRES}")
    elif scenario.body.name != "earth":
        raise BadKey(
            "drag.model", f"nrlmsise-00 is Earth's air, and the body is {scenario.body.name}"
        )
    elif scenario.epoch is None:
        raise BadKey("drag.model", f"nrlmsise-00 {NEEDS_EPOCH}")
    if drag.f107 and drag.f107_mean and not 1 / 3 < drag.f107 / drag.f107_mean < 3:
        raise BadKey("drag.f107", "must be within a factor of 3 of f107_mean, or the model fails")
    for key in _INDICES:
        if drag.space_weather is not None and getattr(drag, key) is not None:
            raise BadKey(
                f"drag.{key}", "cannot be given with drag.space_weather, which has its own"
            )
