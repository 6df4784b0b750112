"""How `gnss_broadcast` is carried and forged, and what `[gnss]` refuses at load."""

import hashlib

import numpy as np
import pytest

from flockstep import InputError
from flockstep.onboard.codec import apid_of, split
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.crosslink.keys import CrosslinkKeys
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.world_warnings import world_warnings
from tests.sim.gnss_flights import PERFECT, Epochs, fly, scenario_with
from tests.support import CODEC

PACKETS = installed_dictionary().packets
NAMES = {packet.apid: name for name, packet in PACKETS.items()}
FLEET = [
    {"name": "s0", "carrier_partners": ["s2"]},
    {"name": "s1", "carrier_partners": [], "slot": {"dlambda_m": 1000}},
    {"name": "s2", "carrier_partners": ["s0", "s1"], "slot": {"dlambda_m": 2000}},
]
LIE_M = {"da_m": 20, "dlambda_m": -300, "dex_m": 50, "dey_m": 80, "dix_m": -60, "diy_m": 110}


def encoded(name, header, **given):
    zeros = {f.name: [0] * f.count if f.count > 1 else 0 for f in PACKETS[name].fields}
    return CODEC.encode(name, **header, **zeros | given)


class Flight:
    """Each spacecraft broadcasts its true state, and residuals of zero for PRNs 1 to 11."""

    def __init__(self, block_rows=4096, prns=(*range(1, 12), 0), **changes):
        changes = {"spacecraft": FLEET, "duration_s": 300, "control": {}} | changes
        self.scenario, self._prns = scenario_with(PERFECT, **changes), prns
        self.truth, self.inputs = fly(self.scenario, block_rows, self._say)

    def _say(self, tick, index, state):
        time_ns = self.scenario.clock_start_ns + tick * self.scenario.step_ns
        header = {"time_ns": time_ns, "spacecraft": index}
        raw = {"position_m": state[:3], "velocity_m_s": state[3:], "satellites": self._prns}
        return (
            encoded("broadcast", header, has_values=1)
            + encoded("orbit_broadcast", header)
            + encoded("gnss_broadcast", header, **raw)
        )

    def heard(self, tick, receiver, name="gnss_broadcast"):
        packets = split(self.inputs[tick][receiver])
        return [CODEC.decode(data) for data in packets if NAMES[apid_of(data)] == name]

    def claimed_state(self, tick):
        """What s0 is told by s2 of a tick."""
        (said,) = self.heard(tick + 1, 0)
        return np.array([*said["position_m"], *said["velocity_m_s"]])


def lie(kind, **keys):
    return {"kind": kind, "spacecraft": "s2", "offset": LIE_M, **keys}


def test_it_reaches_only_those_whose_partner_sent_it_and_after_the_delay():
    flight = Flight(crosslink={"delay_s": 30})
    assert not flight.heard(2, 0)
    assert [[p.spacecraft for p in flight.heard(9, n)] for n in range(3)] == [[2], [], [0, 1]]
    assert flight.heard(9, 0)[0]["position_m"] == tuple(flight.truth[6, 2, :3])


def test_it_is_lost_and_replayed_with_the_other_broadcasts():
    replay = {"kind": "replay", "spacecraft": "s1", "start_s": 100, "over_s": 50}
    flight, count = Flight(crosslink={"loss": 0.4}, fault=[replay]), 0
    for tick in range(30):
        raw, orbits = (
            [(p.spacecraft, p.time_ns) for p in flight.heard(tick, 2, name)]
            for name in ("gnss_broadcast", "orbit_broadcast")
        )
        assert raw == orbits
        count += len(raw)
    assert 20 < count < 50


def test_an_impersonator_reaches_the_clients_of_the_name_that_it_takes():
    flight = Flight(fault=[lie("impersonate", spacecraft="s1", group=["s2"])])
    false, true = flight.heard(5, 0)
    assert true["position_m"] == tuple(flight.truth[4, 2, :3]) != false["position_m"]
    assert not flight.heard(5, 1)


@pytest.mark.parametrize("sensor", [{}, {"sensor": "gnss"}])
def test_a_liars_tag_covers_what_each_receiver_gets(sensor):
    flight = Flight(crosslink={"authenticated": True}, fault=[lie("offset", **sensor)])
    for receiver, count in ((0, 3), (1, 2)):
        *sent, tag = [data for data in split(flight.inputs[5][receiver]) if data[14] == 2]
        key = CrosslinkKeys(flight.scenario).of_pair(2, receiver)
        assert len(sent) == count
        assert (
            bytes(CODEC.decode(tag)["tag"]) == hashlib.blake2s(b"".join(sent), key=key).digest()[:8]
        )


@pytest.mark.parametrize(("e", "i_deg"), [(0, 51), (0.1, 30), (0.05, 98), (0.05, 0), (0.01, 180)])
@pytest.mark.parametrize("kind", ["offset", "drifting", "random", "two-faced", "constant"])
def test_a_liars_state_is_on_the_orbit_that_it_claims(kind, e, i_deg):
    """The lie moves osculating elements, and these are mean ones: they differ by about J2."""
    reference = {"a_m": 7.7e6, "e": e, "i_deg": i_deg, "raan_deg": 70, "argp_deg": 40}
    flight = Flight(reference=reference, step_s=300, duration_s=6000, fault=[lie(kind)])
    orbit = mission_for(flight.scenario).orbit
    for tick in range(1, 19, 3):
        states = np.array([flight.claimed_state(tick), flight.truth[tick, 2]])
        claimed_m, true_m = orbit.relative_elements(np.array(tick * 300.0), states)
        told_m = flight.heard(tick + 1, 0, "orbit_broadcast")[1]["elements_m"]
        assert np.abs(told_m).max() > 20
        assert claimed_m - true_m == pytest.approx(told_m, abs=0.005 * np.abs(told_m).max())
        assert not any(flight.heard(tick + 1, 0)[0]["carrier_m"])


def test_a_lie_in_the_measurements_alone_positions_the_liar_where_the_same_lie_would():
    honest = Flight()
    epochs = Epochs(honest.scenario, (honest.truth, honest.inputs), 2)
    flight = Flight(prns=epochs.prns[5].tolist(), fault=[lie("offset", sensor="gnss")])
    for name in ("broadcast", "orbit_broadcast"):
        assert flight.heard(6, 0, name) == honest.heard(6, 0, name)
    assert np.array_equal(flight.claimed_state(5), flight.truth[5, 2])
    (said,) = flight.heard(6, 0)
    assert said["code_m"] == said["carrier_m"] == 2 * said["code_m"][:12]
    design = epochs.design(epochs.lines_m(epochs.truth[:, :3]))[5]
    moved_m = Flight(fault=[lie("offset")]).claimed_state(5)[:3] - flight.truth[5, 2, :3]
    assert np.linalg.lstsq(design, said["code_m"][:12])[0] == pytest.approx([*moved_m, 0], abs=0.02)


def test_lies_in_the_measurements_drift_scatter_and_add_to_other_lies():
    def residuals_m(*faults, **changes):
        flight = Flight(fault=faults, **changes)
        return np.array([flight.heard(tick, 0)[0]["carrier_m"][:11] for tick in range(1, 30)])

    steady_m = residuals_m(lie("offset", sensor="gnss"))
    drifting_m = residuals_m(lie("drifting", sensor="gnss", over_s=200))
    assert drifting_m == pytest.approx(steady_m * np.arange(29)[:, None] / 20, abs=0.05)
    random_m = residuals_m(lie("random", sensor="gnss"))
    assert np.diff(random_m, axis=0).std() > random_m.std() > 30
    assert np.array_equal(random_m, residuals_m(lie("random", sensor="gnss"), block_rows=4))
    assert np.array_equal(steady_m, residuals_m(lie("offset", sensor="gnss"), lie("drifting")))


@pytest.mark.parametrize(("keys", "field"), [({}, "position_m"), ({"sensor": "gnss"}, "carrier_m")])
def test_a_non_finite_lie(keys, field):
    (said,) = Flight(fault=[lie("non-finite", **keys)]).heard(5, 0)
    assert np.isnan(said[field][:3]).all()


@pytest.mark.parametrize(
    ("sensors", "subjects"), [({}, [255]), ({"relative_position_noise_m": 0.1}, [1, 2, 255])]
)
def test_the_relative_sensor_reports_spacecraft_only_if_it_is_described(sensors, subjects):
    fleet = [{"name": f"s{n}", "hill_position_m": [0, 500 * n, 0]} for n in range(3)]
    flight = Flight(control={"law": "ring", "keep_out_m": 5}, spacecraft=fleet, sensors=sensors)
    assert [packet["subject"] for packet in flight.heard(3, 0, "relative_fix")] == subjects


def partners(*names):
    return {"spacecraft": [{"name": "s0", "carrier_partners": names}, *FLEET[1:]]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"epoch": None}, "gnss: needs an epoch"),
        ({"body": {"name": "mars"}}, "gnss: needs the Earth"),
        ({"sensors": {"position_bias_m": 1}}, "sensors.position_bias_m: is an error of the fix"),
        ({"step_s": 301}, "step_s: puts the GNSS epochs 301 s apart"),
        ({"sensors": {"fix_interval_s": 305}}, "fix_interval_s: puts the GNSS epochs 310 s apart"),
        ({"sensors": {"fix_latency_s": 10, "fix_jitter_s": 21}}, "fix_jitter_s: .* 31 s old"),
        (partners("s1") | {"gnss": None}, r"carrier_partners: needs \[gnss\]"),
        (partners("s1", "s2", "s1"), "has 3 names"),
        (partners("s1", "s1"), "names s1 twice"),
        (partners("s9"), "no spacecraft is called 's9'"),
        (partners("s0"), "its own partner"),
        (partners("s1") | {"crosslink": {"links": [["s0", "s1"]]}}, "s0 does not hear s1"),
        ({"fault": [lie("offset", spacecraft="s1", sensor="fix")]}, 'can only be "gnss"'),
        ({"fault": [lie("stealthy", spacecraft="s1", sensor="gnss")]}, "from the law's values"),
        ({"fault": [lie("offset", spacecraft="s1", sensor="gnss")], "gnss": None}, "needs .gnss"),
    ],
)
def test_what_cannot_work_is_refused_at_load(changes, message):
    with pytest.raises(InputError, match=message):
        scenario_with(**{"gnss": {}} | changes)


def test_the_largest_input_that_is_allowed_arrives_whole():
    def crowded(false_names):
        fault = lie("impersonate", group=[f"s{n}" for n in range(3, 3 + false_names)])
        fleet = [{"name": f"s{n}", "slot": {"dlambda_m": 1e3 * n}} for n in range(32)]
        return Flight(spacecraft=fleet, fault=[fault], duration_s=20)

    for most in range(1, 29):
        try:
            crowded(most + 1)
        except InputError as error:
            assert "input" in str(error)  # noqa: PT017
            break
    flight = crowded(most)
    for index in range(3, 32):
        assert len(flight.heard(1, index, "orbit_broadcast")) == 31 + most
        assert len(flight.heard(1, index)) >= 2
    assert max(map(len, flight.inputs[1])) > installed_dictionary().limits["input_bytes"] - 400


@pytest.mark.parametrize(("altitude_m", "count"), [(2900e3, 0), (3100e3, 1)])
def test_a_high_orbit_is_warned_of(altitude_m, count):
    warnings = world_warnings(mission_for(scenario_with({}, altitude_m=altitude_m)))
    assert sum("too few GPS satellites" in warning for warning in warnings) == count
