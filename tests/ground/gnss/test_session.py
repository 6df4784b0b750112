"""From files to the core's epochs, against the world that wrote the files."""

import bz2
import copy
import gzip
import io
import random
import zipfile

import hatanaka
import ncompress
import numpy as np
import pytest

from flockstep.errors import InputError
from flockstep.ground.gnss.session import read_session
from tests.ground.gnss import receivers as world
from tests.ground.gnss.receivers import KINDS, broadcast, labelled, observe, rinex, sp3

BROADCAST, SP3 = broadcast(), sp3()
TAGS_S = range(0, 240, 30)
FLOWN = observe(world.in_orbit(), TAGS_S, lowest_deg=5)
SEEN = [name for name in FLOWN[0].values if all(name in epoch.values for epoch in FLOWN)]
PRN = int(SEEN[0][1:])


@pytest.fixture
def read(saved):
    return lambda *texts, orbits=(SP3,), **options: read_session(
        saved(*texts), saved(*orbits), **options
    )


@pytest.fixture
def flown():
    return copy.deepcopy(FLOWN)


def of_satellite(receiver, name, prn=PRN):
    return receiver.epochs[name][receiver.epochs["satellites"] == prn]


def lock_changes(receiver, prn=PRN):
    return (np.flatnonzero(np.diff(of_satellite(receiver, "locks", prn))) + 1).tolist()


def assert_same(one, other):
    for name in one.receivers[0].epochs.dtype.names:
        np.testing.assert_allclose(
            one.receivers[0].epochs[name],
            other.receivers[0].epochs[name],
            rtol=0,
            atol=1e-5,
            err_msg=name,
        )


def zipped(text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("site.rnx", text)
    return packed.getvalue()


def compact(text):
    return hatanaka.rnx2crx(text.encode())


@pytest.mark.parametrize("version", [2.11, 3.04, 4.01])
@pytest.mark.parametrize(
    "pack",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n"),
        str.rstrip,
        zipped,
        lambda text: bz2.compress(text.encode()),
        lambda text: gzip.compress(text.encode()),
        lambda text: ncompress.compress(compact(text)),
    ],
)
def test_every_version_and_packing_gives_what_was_measured(read, flown, version, pack):
    for epoch in flown:  # so many that RINEX 2 lists them on two lines
        epoch.values = {f"E{n:02}": {"S1C": [2e7, 0]} for n in range(1, 9)} | epoch.values
    session = read(pack(rinex(flown, version)))
    [receiver] = session.receivers
    assert receiver.epochs["time_s"].tolist() == list(TAGS_S)
    assert session.notes == [f"{receiver.path}: only GPS is used; skipped Galileo"]
    for got, epoch in zip(receiver.epochs, FLOWN, strict=True):
        assert [f"G{prn:02}" for prn in got["satellites"] if prn] == list(epoch.values)
        for name, kind in (
            ("code_l1_m", "C1C"),
            ("code_l2_m", "C2W"),
            ("carrier_l1_cycles", "L1C"),
            ("carrier_l2_cycles", "L2W"),
        ):
            assert got[name][: len(epoch.values)].tolist() == [
                one[kind][0] for one in epoch.values.values()
            ]


@pytest.mark.parametrize(
    "orbits",
    [
        [SP3],
        [sp3(range(120, 5000, 900)), sp3(range(120 - 5400, 121, 900))],
        [sp3(range(-30, 3000, 300))],
        [sp3(range(-3000, 1, 300))],
        *([broadcast(version, (-3600, 3800))] for version in (2.11, 3.04, 4.0)),
    ],
    ids=["sp3", "two-days", "at-its-start", "past-its-end", "rinex-2", "rinex-3", "rinex-4"],
)
def test_the_satellites_are_where_they_were_at_the_tag(read, orbits):
    session = read(rinex(FLOWN), orbits=orbits)
    is_extrapolated = any("extrapolated" in note for note in session.notes)
    for epoch in session.receivers[0].epochs:
        is_used, time_s = epoch["satellites"] > 0, epoch["time_s"]
        rows = epoch["satellites"][is_used] - 1
        # Rounding to a millimetre, in SP3, is magnified beyond the last epoch.
        assert epoch["positions_m"][is_used] == pytest.approx(
            world.satellites_m(time_s)[rows], abs=0.3 if is_extrapolated else 0.005
        )
        assert epoch["velocities_m_s"][is_used] == pytest.approx(
            world.velocities_m_s(time_s)[rows], abs=0.003
        )
        # The broadcast's relativistic term leaves out the harmonics.
        assert epoch["clocks_m"][is_used] == pytest.approx(world.clocks_m(time_s)[rows], abs=0.02)


def test_both_receivers_change_ephemeris_together_and_lose_the_group_delay(read):
    late = observe(world.in_orbit(), np.add(TAGS_S, 0.004))
    session = read(rinex(FLOWN), rinex(late), orbits=[broadcast(toes_s=(-3480, 3601))])
    for receiver in session.receivers:
        assert of_satellite(receiver, "issues").tolist() == [7, 7, 7, 8, 8, 8, 8, 8]
    assert session.receivers[1].epochs["time_s"] == pytest.approx(np.add(TAGS_S, 0.004))
    first = session.receivers[0].epochs[0]
    delays_m = world.C * world.TGD_S[first["satellites"][:5] - 1]
    for name, kind, ratio in (("code_l1_m", "C1C", 1), ("code_l2_m", "C2W", (77 / 60) ** 2)):
        measured_m = [one[kind][0] for one in FLOWN[0].values.values()][:5]
        assert measured_m - first[name][:5] == pytest.approx(ratio * delays_m, abs=1e-6)


def test_an_unhealthy_satellite_or_one_without_a_clock_is_left_out(read):
    for orbits, count in ((broadcast(unhealthy=[PRN]), 0), (sp3(without_clock=[(PRN, 1020)]), 4)):
        session = read(rinex(FLOWN), orbits=[orbits])
        assert len(of_satellite(session.receivers[0], "locks")) == count
        assert session.notes[-1].endswith(f"a clock: {SEEN[0]}")


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_whatever_may_lose_cycles_changes_the_lock(read, flown, version):
    flown[1].values[SEEN[0]]["L2W"][1] = 5
    flown[2].values[SEEN[0]]["L1C"][1] = 4  # only anti-spoofing
    flown[3].values[SEEN[1]]["L1C"][1] = 2  # half a cycle in doubt
    del flown[4].values[SEEN[2]]["L2W"]
    flown[7].flag = 1
    [receiver] = read(rinex(flown, version)).receivers
    prns = [int(name[1:]) for name in SEEN[:4]]
    assert [lock_changes(receiver, prn) for prn in prns] == [[1, 7], [4, 7], [5, 7], [7]]
    assert np.flatnonzero(of_satellite(receiver, "carrier_l1_cycles", prns[1]) == 0).tolist() == [3]
    assert lock_changes(read(rinex(FLOWN[:3] + FLOWN[6:], version)).receivers[0]) == [3]


def test_files_at_different_rates_are_paired_and_a_slip_between_pairs_is_kept(read, flown):
    flown[3].values[SEEN[0]]["L1C"][1] = 1
    first, second = read(rinex(flown), rinex(FLOWN[::2], 2.11)).receivers
    assert first.epochs["time_s"].tolist() == second.epochs["time_s"].tolist() == [0, 60, 120, 180]
    assert (lock_changes(first), lock_changes(second)) == ([2], [])


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_events_repeats_and_new_observables_within_the_data(read, flown, version):
    flown[1].before = world.event(
        [labelled("> 2021 is no epoch", "COMMENT")], version
    ) + world.event([], version, 5)
    flown[2].before = world.rinex_body(
        [world.Epoch(45, FLOWN[0].values, flag=6)], version, KINDS
    ).splitlines()
    kinds = ("L2W", "C2W", "L1C", "C1C")
    flown[4].before = world.event(world.kind_lines(kinds, version), version)
    text = (
        rinex(flown[:4], version)
        + world.rinex_body(flown[4:7], version, kinds)
        + rinex(flown[6:], version)
    )
    session = read(text)
    assert_same(session, read(rinex(FLOWN)))
    assert "skipped 1 epochs repeated" in session.notes[0]


def test_a_scale_factor_and_another_time_system_are_undone(read, flown):
    for epoch in flown:
        epoch.tag_s -= 18
        for values in epoch.values.values():
            values["L1C"][0] *= 10
    header = [
        labelled("G   10   1 L1C", "SYS / SCALE FACTOR"),
        labelled(f"{'GLO':>51}", "TIME OF FIRST OBS"),
    ]
    assert_same(read(rinex(flown, header=header)), read(rinex(FLOWN)))


def test_a_millisecond_jump_in_the_code_alone_is_given_to_the_carrier_too(read):
    jumped = observe(world.in_orbit(), TAGS_S, lambda tag_s: 5e-4 - 1e-3 * (tag_s > 100))
    expected = read(rinex(jumped))
    for epoch in jumped[4:]:
        for values in epoch.values.values():
            values["L1C"][0] += 1_575_420
            values["L2W"][0] += 1_227_600
    assert_same(read(rinex(jumped)), expected)


def test_a_clock_that_is_left_to_drift_is_brought_back_with_its_tags(read):
    drifted = observe(world.in_orbit(), np.add(TAGS_S, 0.017), lambda _: 0.0172, lowest_deg=5)
    session, expected = read(rinex(drifted)), read(rinex(FLOWN))
    assert session.instants.tolist() == expected.instants.tolist()
    for name in ("code_l1_m", "carrier_l2_cycles", "clocks_m"):
        assert session.receivers[0].epochs[name] == pytest.approx(
            expected.receivers[0].epochs[name], abs=0.002
        )
    found_m, expected_m = (
        one.earth_fixed(one.receivers[0].epochs["positions_m"][:, 0]) for one in (session, expected)
    )
    assert found_m == pytest.approx(expected_m, abs=1e-4)


def test_one_wild_satellite_is_left_for_the_core_to_reject(read, flown):
    for epoch in flown:
        epoch.values[SEEN[0]]["C1C"][0] += world.C / 1000
    session = read(rinex(flown))
    assert not session.settings.is_on_ground
    assert session.receivers[0].epochs["time_s"].tolist() == list(TAGS_S)


def test_of_many_satellites_twelve_are_kept_steadily_and_the_common_ones_first(read):
    wide = observe(world.in_orbit(), TAGS_S, lowest_deg=-25)
    assert min(len(epoch.values) for epoch in wide) > 14
    always = [name for name in wide[0].values if all(name in epoch.values for epoch in wide)]
    lowest = sorted(always, key=lambda name: wide[0].values[name]["C1C"])[-6:]
    narrow = [world.Epoch(e.tag_s, {name: e.values[name] for name in lowest}) for e in wide]
    first, second = (r.epochs["satellites"] for r in read(rinex(wide), rinex(narrow)).receivers)
    assert first.all()
    assert (first == first[0]).all()
    assert set(second.ravel()) - {0} < set(first[0])


def test_a_pair_gets_the_same_kind_of_signal_where_both_have_enough_of_it(read, flown):
    for epoch in flown:
        for name, values in epoch.values.items():
            values |= {"C1W": values["C1C"], "C2L": values["C2W"], "L2L": values["L2W"]}
            values |= {"C2X": values["C2W"], "L2X": values["L2W"]} if name == SEEN[0] else {}
    full, civil = (
        rinex(flown, kinds=(*KINDS, "C1W", "C2L", "L2L")),
        rinex(flown, kinds=("C1C", "L1C", "C2X", "L2X", "C2L", "L2L")),
    )
    assert read(full).receivers[0].kinds == ["C1W", "L1C", "C2W", "L2W"]
    assert [r.kinds for r in read(full, civil).receivers] == 2 * [["C1C", "L1C", "C2L", "L2L"]]
    squaring = rinex(flown, 2.11, header=[labelled("     1     2", "WAVELENGTH FACT L1/2")])
    for other in (rinex(flown, kinds=("C1C", "L1C", "C2X", "L2X")), squaring):
        session = read(full, other)
        assert session.settings.frequencies == 1
        assert not session.receivers[0].epochs["code_l2_m"].any()
        assert "so only L1 is used" in session.notes[0]


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_file_cut_anywhere_gives_only_true_values(read, version):
    text, whole = rinex(FLOWN, version), read(rinex(FLOWN), orbits=[BROADCAST]).receivers[0].epochs
    for cut in random.Random(1).sample(range(1, 2000), 12) + list(range(2, 20, 3)):
        epochs = read(text[:-cut], orbits=[BROADCAST]).receivers[0].epochs
        assert len(epochs) >= 5
        for name in ("code_l1_m", "code_l2_m", "carrier_l2_cycles"):
            assert ((epochs[name] == whole[name][: len(epochs)]) | (epochs[name] == 0)).all()


def test_damage_anywhere_is_read_or_refused_in_words(read):
    rng, refused = random.Random(2), 0
    for _ in range(60):
        texts = [
            rinex(FLOWN[:3], rng.choice([2.11, 3.04])),
            rng.choice([BROADCAST, BROADCAST, SP3]),
        ]
        which = rng.randrange(2)
        at = rng.randrange(len(texts[which]))
        texts[which] = (
            texts[which][:at]
            + rng.choice(["", "\n", "9", "-", "é", "\0"])
            + texts[which][at + rng.choice([0, 1, 90]) :]
        )
        try:
            epochs = read(texts[0], orbits=texts[1:]).receivers[0].epochs
        except InputError:
            refused += 1
        else:
            assert np.isfinite(epochs["positions_m"]).all()
    assert 10 < refused < 60
