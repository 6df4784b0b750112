"""`flockstep navigate`, from files to the track."""

import bz2
import csv
import gzip

import hatanaka
import numpy as np
import pytest

from flockstep.ground.cli import main
from tests.ground.gnss import receivers as world
from tests.ground.gnss.receivers import broadcast, labelled, observe, rinex, sp3

BROADCAST = broadcast()
FLOWN = observe(world.in_orbit(), range(0, 600, 10))
IN_ORBIT = rinex(FLOWN)
ON_GROUND = rinex(observe(world.on_ground(), range(3)))


@pytest.fixture
def navigate(saved, tmp_path):
    def run(observations, orbits, *options):
        files = [
            *saved(*observations),
            "--orbits",
            *saved(*orbits),
            "--out",
            tmp_path / "track.csv",
        ]
        return main(["navigate", *map(str, files), *options])

    return run


def columns(path, *names):
    with path.open() as file:
        return np.array([[row[name] for name in names] for row in csv.DictReader(file)])


def test_a_spacecraft_is_found_below_its_antenna(navigate, tmp_path, capsys):
    out = tmp_path / "track.csv"
    assert navigate([IN_ORBIT], [sp3()], "--antenna-height", "5") == 0
    assert out.read_text().startswith("gps_time,x_m,y_m,z_m\n")
    assert columns(out, "gps_time")[-1] == "2021-03-21T00:07:50"
    antenna_m = world.spun(world.in_orbit()(590), -590)
    centre_m = antenna_m * (1 - 5 / np.linalg.norm(antenna_m))
    assert np.linalg.norm(columns(out, "x_m", "y_m", "z_m")[-1].astype(float) - centre_m) < 1
    assert (tmp_path / "track-residuals.png").read_bytes().startswith(b"\x89PNG")
    assert "C1C L1C C2W L2W" in capsys.readouterr().out
    assert navigate([IN_ORBIT], [BROADCAST]) == 2
    assert "already exists" in capsys.readouterr().err


def test_a_ground_pair_is_fixed_between_its_markers(navigate, tmp_path, capsys):
    baseline_m, out = np.array([300.0, 500.0, -140.0]), tmp_path / "track.csv"
    latitude, longitude = np.radians([35.3267, 139.4661])  # geodetic, of the marker
    up = np.array(
        [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
    )
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    antenna_m = baseline_m + 1.5 * up + 0.2 * east - 0.4 * np.cross(up, east)
    header = [labelled(f"{1.5:14.4f}{0.2:14.4f}{-0.4:14.4f}", "ANTENNA: DELTA H/E/N")]
    first = rinex(observe(world.on_ground(), range(40)))
    second = rinex(
        observe(world.on_ground(antenna_m), np.arange(40) - 0.001, lambda _: -9e-4, seed=1),
        2.11,
        header=header,
    )
    assert navigate([first, second], [BROADCAST]) == 0
    assert "--ground is assumed" in capsys.readouterr().err
    assert out.read_text().startswith("gps_time,x_m,y_m,z_m,dx_m,dy_m,dz_m,is_fixed\n")
    is_fixed = columns(out, "is_fixed")[:, 0] == "1"
    assert is_fixed.mean() >= 0.9
    found_m = columns(out, "dx_m", "dy_m", "dz_m").astype(float)[is_fixed]
    assert np.linalg.norm(found_m - baseline_m, axis=1).max() < 0.03


REFUSALS = [
    ([rinex(FLOWN[:5]), rinex(FLOWN[5:])], [BROADCAST], [], "no common time: "),
    ([IN_ORBIT, rinex(observe(world.in_orbit(), [5, 15]))], [BROADCAST], [], "no two epochs are within"),
    ([rinex(FLOWN, kinds=("C1C", "C2W"))], [BROADCAST], [], "no carrier phase on L1"),
    ([rinex(FLOWN, 2.11, kinds=("L1C", "L2W", "C2W"))], [BROADCAST], [], "no code on L1"),
    ([IN_ORBIT.replace("\nG", "\nR")], [BROADCAST], [], "no GPS observations, only GLONASS"),
    ([IN_ORBIT], [broadcast(toes_s=[86_400])], [], "orbits are for another day"),
    ([IN_ORBIT], [sp3(range(86_400, 96_000, 900))], [], "orbits are for another day"),
    ([IN_ORBIT], [sp3(range(-18_000, 0, 900))], [], "another day or hour"),
    ([bz2.compress(IN_ORBIT.encode())[:-99]], [BROADCAST], [], "cut bzip2"),
    ([IN_ORBIT], [sp3(range(0, 2000, 900))], [], "fewer than the 10 epochs"),
    ([IN_ORBIT], [broadcast(unhealthy=range(33))], [], "fewer than 4 healthy"),
    ([IN_ORBIT], [BROADCAST.replace("\nG", "\nE")], [], "has no GPS ephemeris"),
    ([IN_ORBIT.replace("2021 03 21 00", "2021 03 21 01")], [BROADCAST], [], "does not fit the orbits"),
    ([BROADCAST], [IN_ORBIT], [], "put it after --orbits"),
    ([IN_ORBIT], [IN_ORBIT], [], "put it before --orbits"),
    ([], [BROADCAST, IN_ORBIT], [], "name one or two observation files"),
    ([IN_ORBIT], [BROADCAST], ["--ground"], "leave out --ground"),
    ([IN_ORBIT, ON_GROUND], [BROADCAST], [], "so they are no pair"),
    ([ON_GROUND], [BROADCAST], ["--antenna-height", "1"], "is for spacecraft"),
    ([IN_ORBIT], [BROADCAST], ["--antenna-height", "nan"], "must be within"),
    ([IN_ORBIT[:150]], [BROADCAST], [], "no END OF HEADER"),
    ([gzip.compress(IN_ORBIT.encode())[:-99]], [BROADCAST], [], "cut gzip"),
    ([hatanaka.rnx2crx(IN_ORBIT)[:-99]], [BROADCAST], [], "cut compact RINEX"),
    ([IN_ORBIT.replace(".", ",").replace(",", ".", 2)], [BROADCAST], [], "is not a date and time"),
    (["<html>Please log in</html>"], [BROADCAST], [], "does not start as a RINEX or SP3 file"),
    ([""], [BROADCAST], [], "is empty"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("observations", "orbits", "options", "words"), REFUSALS, ids=[case[-1] for case in REFUSALS]
)
def test_a_refusal_names_its_cause(
    navigate, tmp_path, capsys, observations, orbits, options, words
):
    assert navigate(observations, orbits, *options) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.glob("track*"))
