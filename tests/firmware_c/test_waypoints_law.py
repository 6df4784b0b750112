"""The waypoints law, packet by packet: its proof, its uploads and its trust in the sensors."""

import numpy as np
import pytest

from flockstep.sim.astro import clohessy_wiltshire as cw
from flockstep.sim.astro import hill
from flockstep.sim.astro.singular_legs import LegScreen
from flockstep.sim.missions import commands
from flockstep.sim.scenario.operations import Command
from tests.hill_equations import (
    LONGEST_S,
    RATE_RAD_S,
    SINGULAR_RAD,
    grazing_spheres,
    least_clearance_m,
    long_leg,
    on_circle,
    path_m,
)
from tests.support import Bench, events_in

RADIUS_M = 6778136.3
WAYPOINT = {"position_m": [0.0, -1000.0, 0.0], "duration_s": 900.0}


class Chaser(Bench):
    """About a target on a circle. Each tick is told where the chaser is."""

    def __init__(self, position_m=(1000.0, 0.0, 0.0), index=0, **settings):
        scenario = {
            "step_s": 1.0,
            "duration_s": 10.0,
            "reference": {"a_m": RADIUS_M},
            "control": {"law": "waypoints", "waypoints": {"idle": "drift", **settings}},
            "spacecraft": [{"name": "chaser"}, {"name": "client"}],
        }
        super().__init__(scenario, index=index)
        self.state = np.array([*position_m, 0, 0, 0], float)

    def tick(self, error=0.0, sees=True):
        opening = self.next_tick()
        angle = RATE_RAD_S * self.time_ns / 1e9
        sin, cos = np.sin(angle), np.cos(angle)
        target = RADIUS_M * np.array([cos, sin, 0, -RATE_RAD_S * sin, RATE_RAD_S * cos, 0])
        own = hill.to_inertial(target, self.state)
        seen = target - own + error
        fix = self.packet("relative_fix", subject=255, position_m=seen[:3], velocity_m_s=seen[3:])
        answer = self.send(opening, self.fix(own), *([fix] if sees else []))
        thrust = answer["thrust"][0]
        self.fired_m_s = hill.axes(target) @ thrust["force_n"] * thrust["duration_s"] / 100
        self.state[3:] += self.fired_m_s
        self.state = cw.coast(RATE_RAD_S, self.state, 1.0)
        return answer

    def upload_packets(self, **arguments):
        command = Command("upload_waypoints", arguments=arguments)
        return commands.uplinks(self.mission, command)[self.index]

    def reasons(self, packets):
        return [self.send(packet)["ack"][0]["reason"] for packet in packets]

    def upload(self, **arguments):
        """The first reason for refusal, if there is one."""
        reasons = self.reasons(self.upload_packets(**arguments))
        return next((reason for reason in reasons if reason != "accepted"), "accepted")


def touring(*waypoints, **settings):
    return {"tour": [{"spacecraft": "chaser", "waypoints": list(waypoints)}], **settings}


def waypoint_at(position_m, duration_s):
    return {"position_m": list(map(float, position_m)), "duration_s": float(duration_s)}


def zones(spheres):
    return [
        {
            "keep": "out" if sphere.keep_out else "in",
            "radius_m": float(sphere.radius_m),
            "centre_m": list(map(float, sphere.centre_m)),
        }
        for sphere in spheres
    ]


@pytest.mark.slow
def test_no_leg_that_is_flown_is_found_unsafe_by_brute_force():
    random = np.random.default_rng(5)
    outcomes = []
    for _ in range(300):
        ends_m, time_s = random.normal(0, 1000, (2, 3)), random.uniform(5, LONGEST_S)
        points_m = path_m(*ends_m, time_s, 13)
        gap_m = random.choice([-1, 1]) * 10 ** random.uniform(-2, 1.5)
        spheres = grazing_spheres(random, points_m, gap_m)
        chaser = Chaser(
            ends_m[0], **touring(waypoint_at(ends_m[1], time_s), spheres=zones(spheres))
        )
        (event,) = events_in(chaser.tick())
        outcomes.append(event)
        is_safe = least_clearance_m(points_m, spheres) > 0
        assert event in ("leg_undecided", "leg_started" if is_safe else "leg_unsafe")
        assert chaser.fired_m_s.any() == (event == "leg_started")
        if event == "leg_started":
            wanted_m_s = (4 * points_m[1] - 3 * points_m[0] - points_m[2]) * 2**12 / time_s
            np.testing.assert_allclose(chaser.fired_m_s, wanted_m_s, atol=1e-4)
    assert outcomes.count("leg_undecided") <= 6
    assert min(outcomes.count("leg_started"), outcomes.count("leg_unsafe")) > 100


def test_the_leg_through_the_target_is_refused_with_a_witness():
    keep_out = [{"keep": "out", "radius_m": 400.0}]
    chaser = Chaser(**touring(waypoint_at(on_circle(90), 1406), spheres=keep_out))
    (event,) = chaser.tick()["event"]
    assert event["event"] == "leg_unsafe"
    there_m = path_m(on_circle(0), on_circle(90), 1406)[round(event["value"] / 1406 * 1024)]
    assert np.linalg.norm(there_m) < 400
    assert not chaser.fired_m_s.any()


@pytest.mark.slow
def test_no_long_leg_that_is_flown_is_found_unsafe_by_brute_force():
    random = np.random.default_rng(6)
    outcomes = []
    for _ in range(80):
        ends_m, time_s = long_leg(random)
        points_m = path_m(*ends_m, time_s, 12)
        spheres = grazing_spheres(random, points_m, random.choice([-0.05, -5.0, 5.0, 50.0]))
        chaser = Chaser(ends_m[0])
        upload = {"waypoints": [waypoint_at(ends_m[1], time_s)], "spheres": zones(spheres)}
        if chaser.upload(**upload) != "waypoint_forbidden":
            (event,) = events_in(chaser.tick())
            outcomes.append(event)
            is_safe = least_clearance_m(points_m, spheres) > 0
            assert (event == "leg_singular") == LegScreen(RATE_RAD_S).are_singular(*ends_m, time_s)
            assert event != ("leg_unsafe" if is_safe else "leg_started")
            assert chaser.fired_m_s.any() == (event == "leg_started")
    assert outcomes.count("leg_undecided") <= 3
    assert min(outcomes.count("leg_started"), outcomes.count("leg_unsafe")) > 15


@pytest.mark.parametrize(
    ("to_m", "angle"),
    [
        *(([0, -1000, 100], angle) for angle in (0.995 * np.pi, np.pi, 3 * np.pi)),
        *(([0, -1000, 0], angle) for angle in (2 * np.pi, 2 * np.pi + 0.05, SINGULAR_RAD[2])),
    ],
)
def test_a_singular_leg_is_refused(to_m, angle):
    chaser = Chaser()
    assert chaser.upload(waypoints=[waypoint_at(to_m, angle / RATE_RAD_S)]) == "accepted"
    assert events_in(chaser.tick()) == ["leg_singular"]
    assert not chaser.fired_m_s.any()


@pytest.mark.parametrize(("margin_m", "event"), [(14.0, "leg_started"), (16.0, "leg_unsafe")])
def test_a_new_leg_must_clear_the_margin(margin_m, event):
    leg, keep_out = waypoint_at(on_circle(180), 1700), [{"keep": "out", "radius_m": 900.0}]
    assert events_in(Chaser(**touring(leg, spheres=keep_out, margin_m=margin_m)).tick()) == [event]


def test_a_proof_that_runs_out_of_work_refuses():
    ring = [{"keep": "out", "radius_m": 100.0}] * 7 + [{"keep": "out", "radius_m": 1000 - 1e-7}]
    chaser = Chaser(**touring(waypoint_at([1500, 0, 0], 410), spheres=ring))
    answer = chaser.tick()
    assert events_in(answer) == ["leg_undecided"]
    assert answer["waypoints"][0]["check_steps"] == 24
    assert not chaser.fired_m_s.any()


REJECTED = [
    ("too_many", {"waypoints": [WAYPOINT] * 33}),
    ("too_many", {"waypoints": [WAYPOINT], "spheres": [{"keep": "out", "radius_m": 1.0}] * 9}),
    ("incomplete", {"waypoints": []}),
    ("leg_singular", {"waypoints": [WAYPOINT, waypoint_at([-1000, 0, 100], 2770)]}),
    ("leg_singular", {"waypoints": [waypoint_at([-1000, 0, 100], 2770), WAYPOINT], "laps": 2}),
    ("leg_too_short", {"waypoints": [waypoint_at(on_circle(180), 1.5)]}),
    ("waypoint_forbidden", {"waypoints": [WAYPOINT, waypoint_at([0, 499, 0], 900)]}),
    ("waypoint_forbidden", {"waypoints": [WAYPOINT], "spheres": [{"keep": "in", "radius_m": 9}]}),
]


def flying():
    keep_out = [{"keep": "out", "radius_m": 500.0}]
    legs = waypoint_at([1000, -20, 0], 5), waypoint_at(on_circle(270), 700)
    chaser = Chaser(**touring(*legs, spheres=keep_out))
    chaser.tick()
    return chaser


def next_ticks(chaser):
    answers = [chaser.tick() for _ in range(8)]
    return [(one["thrust"][0].fields, one["waypoints"][0].fields) for one in answers]


@pytest.mark.parametrize(("reason", "arguments"), REJECTED)
def test_a_rejected_upload_gives_its_reason_and_changes_nothing(reason, arguments):
    chaser = flying()
    assert chaser.upload(**arguments) == reason
    assert next_ticks(chaser) == next_ticks(flying())


@pytest.mark.parametrize("lost", range(5))
def test_an_upload_that_loses_any_packet_changes_nothing(lost):
    chaser = flying()
    packets = chaser.upload_packets(
        waypoints=[WAYPOINT] * 2, spheres=[{"keep": "in", "radius_m": 5000.0}]
    )
    del packets[lost]
    last = chaser.reasons(packets)[-1]
    assert last == ["no_upload", "incomplete", "incomplete", "incomplete", "accepted"][lost]
    assert next_ticks(chaser) == next_ticks(flying())


def test_pieces_of_two_uploads_never_mix():
    chaser = flying()
    chaser.reasons(chaser.upload_packets(waypoints=[WAYPOINT] * 2)[:-1])
    assert chaser.reasons(chaser.upload_packets(waypoints=[WAYPOINT] * 33))[-1] == "no_upload"
    begin, first, _, commit = chaser.upload_packets(waypoints=[WAYPOINT] * 2)
    assert chaser.reasons([begin, first, commit])[-1] == "incomplete"


@pytest.mark.parametrize("bad", [{"index": 1}, {"position_m": [np.nan] * 3}, {"duration_s": -1}])
def test_a_bad_waypoint_is_not_staged(bad):
    chaser = flying()
    begin, _, commit = chaser.upload_packets(waypoints=[WAYPOINT])
    piece = chaser.packet("stage_waypoint", **{"index": 0, **WAYPOINT, **bad})
    assert chaser.reasons([begin, piece, commit]) == ["accepted", "out_of_range", "incomplete"]


def test_a_full_upload_is_flown_from_the_next_tick():
    chaser = flying()
    spheres = [{"keep": "out", "radius_m": 100.0}] * 8
    assert chaser.upload(waypoints=[WAYPOINT] * 32, spheres=spheres) == "accepted"
    answer = chaser.tick()
    assert events_in(answer) == ["leg_started"]
    assert answer["waypoints"][0]["time_to_go_s"] == 900


def test_the_target_takes_no_tour():
    assert Chaser(index=1, target="client").upload(waypoints=[WAYPOINT]) == "is_target"


@pytest.mark.parametrize(
    "error", [np.nan, np.inf, 1e300, 1e6, [500, 0, 0, 0, 0, 0], [0, 0, 0, 0, 3, 0], None]
)
def test_a_bad_reading_never_becomes_thrust(error):
    """The leg is begun on the coasted track, as if the reading had been sound."""
    chaser, sound = Chaser(), Chaser()
    for one in (chaser, sound):
        one.tick()
        assert one.upload(waypoints=[WAYPOINT]) == "accepted"
    answer = chaser.tick(sees=False) if error is None else chaser.tick(np.array(error))
    sound.tick()
    assert {"target_lost", "leg_started"} <= {*events_in(answer)}
    np.testing.assert_allclose(chaser.fired_m_s, sound.fired_m_s, atol=1e-3)


def test_the_proof_of_a_corridor_agrees_with_dense_sampling():
    random, proved = np.random.default_rng(3), []
    for _ in range(150):
        axis, half_angle_rad = random.normal(size=3), random.uniform(0.2, 1.2)
        axis /= np.linalg.norm(axis)
        ends_m = random.uniform(50, 600, (2, 1)) * (axis + random.normal(0, 0.08, (2, 3)))
        time_s = round(random.uniform(100, 2500))
        points_m = cw.coast(
            RATE_RAD_S, cw.departure(RATE_RAD_S, *ends_m, time_s), np.linspace(0, time_s, 4000)
        )[:, :3]
        ranges_m = np.linalg.norm(points_m, axis=-1)
        inside_rad = half_angle_rad - np.arccos(points_m @ axis / ranges_m)
        least_m = np.maximum(ranges_m - 400, ranges_m * np.sin(inside_rad)).min()
        corridor = {"axis": axis.tolist(), "half_angle_deg": np.degrees(half_angle_rad).item()}
        chaser = Chaser(ends_m[0], corridors=[corridor | {"range_m": 400.0}])
        if (
            abs(least_m) > 0.5
            and chaser.upload(waypoints=[waypoint_at(ends_m[1], time_s)]) == "accepted"
        ):
            proved.append("leg_started" in events_in(chaser.tick()))
            assert proved[-1] == (least_m > 0)
    assert 30 < sum(proved) < len(proved) - 30


def test_an_upload_that_leaves_a_corridor_between_waypoints_is_refused():
    chaser = Chaser(corridors=[{"axis": [0, -1, 0], "half_angle_deg": 10, "range_m": 300}])
    for time_s, reason in ((300, "accepted"), (2000, "leaves_corridor")):
        legs = [waypoint_at([0, -200, 0], 900), waypoint_at([0, -40, 0], time_s)]
        assert chaser.upload(waypoints=legs) == reason
