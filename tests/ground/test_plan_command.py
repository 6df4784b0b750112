"""`flockstep plan`, as people use it."""

import json

import pytest

from flockstep.ground.cli import main
from tests.support import cli, summary_of

QUARTER = "--from 1000 0 0 --to 0 1000 0"
ROUND = "--from 1000 0 0 --to 0 1000 0 --to -1000 0 300 --to 0 -1000 0 --to 1000 0 0"


@pytest.fixture
def plan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(["plan", *line.split()])
        except SystemExit as refusal:
            status = refusal.code
        return status, *capsys.readouterr()

    return run


def test_an_unsafe_leg_fails_with_a_witness():
    result = cli("plan", "leg", *QUARTER.split(), "--keep-out", 400, "--json")
    answer = json.loads(result.stdout)
    assert (result.returncode, answer["verdict"]) == (1, "unsafe")
    assert answer["witness"]["clearance_m"] < -390


def test_a_safe_leg_gives_its_bounds(plan):
    status, out, _ = plan("leg --from 1000 0 0 --to 939.69 342.02 0 --time-s 200 --keep-out 900")
    assert status == 0
    assert all(words in out for words in ("is safe", "1414.2 m", "along-track axis", "0.3611"))


def test_a_sphere_may_have_a_centre(plan):
    assert plan(f"leg {QUARTER} --time-s 10 --keep-out 50")[0] == 0
    assert plan(f"leg {QUARTER} --time-s 10 --keep-out 50 500 500 0")[0] == 1


def test_a_negative_number_may_have_an_exponent(plan):
    plain, powers = (plan(f"leg --from 1000 0 0 --to 0 {y} 0") for y in ("-1000", "-1e3"))
    assert (plain[0], powers) == (0, plain)


def test_through(plan):
    status, out, _ = plan(f"through {QUARTER} --via 0 0 0 --json")
    assert status == 0
    assert json.loads(out)["passages"][0]["flight_time_s"] == pytest.approx(1423.03, abs=0.01)
    assert plan(f"through {QUARTER} --via 0 0 50")[0] == 1


def test_the_map_is_drawn_and_its_windows_printed(plan, tmp_path):
    status, out, _ = plan("map --from 1000 0 0 --keep-out 900 --keep-in 1100 --picture map.png")
    assert status == 0
    assert "1 to 51, 173 to 359" in out
    assert "10 to 730, 1560 to 1860" in out
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("orbit", ["", "--body mars", "--altitude-m 35786000"])
def test_a_planned_tour_flies_for_the_delta_v_promised(plan, tmp_path, orbit):
    spheres = "--keep-out 700 --keep-in 1300"
    status, out, _ = plan(f"tour {ROUND} --any-order {spheres} {orbit} --out tour.toml --json")
    summary = summary_of(tmp_path / "tour.toml")
    assert status == 0
    assert summary.passed
    assert summary.spacecraft[0].delta_v_m_s == pytest.approx(json.loads(out)["delta_v_m_s"], 0.05)


def test_the_half_orbit_hop(plan):
    hop = "--from 0 -1000 0 --to 0 -200 0"
    status, out, _ = plan(f"leg {hop} --time-s 2777 --keep-out 150 --json --picture hop.svg")
    assert status == 0
    assert json.loads(out)["impulses_m_s"] == pytest.approx([0.226, 0.226], abs=5e-4)
    assert plan(f"leg {hop} --time-s 2777 --keep-out 5 -200 -600 0")[0] == 1
    assert plan(f"leg {hop} --time-s 2000 6000 --keep-out 150")[0] == 0
    status, out, _ = plan(f"through {hop} --via -200 -600 0 --max-time-s 4000 --json")
    assert 2777 in [round(one["flight_time_s"]) for one in json.loads(out)["passages"]]


def test_a_tour_of_long_legs_flies_for_the_delta_v_promised(plan, tmp_path):
    points = "--from 0 -3000 0 --to 0 -1000 200 --to 300 1000 0 --keep-out 300"
    short, long = (
        json.loads(plan(f"tour {points} {times} --out tour.toml --force --json")[1])
        for times in ("", "--time-s 2700 9000")
    )
    summary = summary_of(tmp_path / "tour.toml")
    assert summary.passed
    assert summary.spacecraft[0].delta_v_m_s == pytest.approx(long["delta_v_m_s"], 0.1)
    assert long["delta_v_m_s"] < short["delta_v_m_s"]
    status, _, error = plan(f"tour {points} --time-s 2780")
    assert (status, "to waypoint 1, a leg of 2780 s" in error) == (1, True)


def test_files_are_overwritten_only_when_asked(plan, tmp_path):
    (tmp_path / "tour.toml").write_text("mine")
    line = f"tour {ROUND} --out tour.toml --picture tour.svg"
    status, _, error = plan(line)
    assert (status, (tmp_path / "tour.toml").read_text()) == (2, "mine")
    assert "--force" in error
    assert not (tmp_path / "tour.svg").exists()
    assert plan(f"{line} --force")[0] == 0
    assert "waypoints" in (tmp_path / "tour.toml").read_text()
    assert "<svg" in (tmp_path / "tour.svg").read_text()


def test_a_waypoint_inside_a_sphere_is_named_as_the_cause(plan):
    status, _, error = plan("tour --from 1000 0 0 --to 0 -100 0 --keep-out 500")
    assert (status, "waypoint 1 is on the wrong side of a sphere" in error) == (1, True)


def test_no_safe_tour_writes_nothing(plan, tmp_path):
    status, _, error = plan(f"tour {QUARTER} --keep-out 900 --keep-in 1100 --out tour.toml")
    assert (status, list(tmp_path.iterdir())) == (1, [])
    assert "no safe tour" in error


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            "leg --from 1000 0 0 --to 0 1000 50 --time-s 2776",
            "50.0 m by which it would miss across",
        ),
        (f"leg {QUARTER} --time-s 5554", "is singular"),
        (f"leg {QUARTER} --time-s 3000 6000", "holds singular times"),
        (f"leg {QUARTER} --time-s 1e9", "32 orbits"),
        (f"through {QUARTER} --via 0 0 0 --max-time-s nan", "--max-time-s must be"),
        (f"leg {QUARTER} --time-s 0", "above 0"),
        (f"leg {QUARTER} --time-s nan", "above 0"),
        (f"leg {QUARTER} --time-s 9 3", "the least and then the most"),
        (f"leg {QUARTER} --keep-out 5 1", "X Y Z"),
        (f"leg {QUARTER} --keep-in -5", "above 0"),
        (f"leg {QUARTER} --altitude-m 400", "looks like kilometres"),
        (f"leg {QUARTER} --picture leg.txt", ".png"),
        (f"tour {QUARTER} --picture a.png --out a.png", "a.png"),
        ("leg --from inf 0 0 --to 0 0 0", "'inf'"),
        ("map --from 1000 0 0", "--keep-out"),
        ("map --from 0 0 0 --keep-in 50", "--radius-m"),
        (f"tour {QUARTER} --time-s 15", "multiple of 10 s"),
        (f"tour {QUARTER} --margin-m -1", "negative"),
        (f"tour {QUARTER} --any-order" + " --to 1 2 3" * 8, "at most 8"),
        (f"tour {QUARTER}" + " --to 1 2 3" * 32, "at most 32"),
        (f"tour {QUARTER}" + " --keep-out 5" * 9, "at most 8"),
    ],
)
def test_bad_input_is_named(plan, line, words):
    status, _, error = plan(line)
    assert status == 2
    assert words in error


def test_a_tour_planned_in_a_corridor_is_flown_inside_it(plan, tmp_path):
    points = "--from 0 -500 0 --to 0 -200 0 --to 0 -80 0 --to 0 -30 0"
    free = json.loads(plan(f"tour {points} --json")[1])
    _, out, _ = plan(f"tour {points} --corridor 0 -1 0 12 300 --out t.toml --picture t.svg --json")
    assert json.loads(out)["delta_v_m_s"] > free["delta_v_m_s"]
    assert "outside the corridor" in (tmp_path / "t.svg").read_text()
    summary = summary_of(tmp_path / "t.toml")
    assert summary.passed
    assert "tour_finished" in summary.events
    assert not summary.concerns


def test_a_leg_is_judged_against_a_corridor(plan):
    leg = "leg --from 0 -200 0 --to 0 -30 0 --corridor 0 -1 0"
    assert plan(f"{leg} 12 300 --time-s 0 200")[0] == 0
    status, out, _ = plan(f"{leg} 12 300 --time-s 2000")
    assert status == 1
    assert "on the wrong side of a corridor's wall" in out
    status, _, error = plan(f"{leg} 120 300")
    assert status == 2
    assert "half_angle_deg: must be" in error
