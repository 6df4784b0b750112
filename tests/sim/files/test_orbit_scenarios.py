"""`flockstep scenarios --from`, and flights from the scenarios that it prints."""

import re
import tomllib
from pathlib import Path

import pytest

import flockstep
from flockstep.errors import InputError
from flockstep.ground.cli import main
from flockstep.sim.missions.loading import load_scenario
from tests.sim.files.orbit_samples import TLES, circle, oem, omm_csv, opm, segment, sp3, tle

TIMES_S = range(0, 601, 60)


@pytest.fixture
def printed(tmp_path, monkeypatch, capsys):
    """Runs the command on files, and gives the scenario's text or else the error."""
    monkeypatch.chdir(tmp_path)

    def run(files, *objects):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        status = main(["scenarios", "--from", *files, *(f"--object={one}" for one in objects)])
        out, error = capsys.readouterr()
        assert status == (0 if out else 2)
        return out or error

    return run


def test_objects_are_chosen_by_pattern_name_and_number(printed):
    files = {"all.tle": "".join(map(tle, TLES))}
    values = tomllib.loads(printed(files, "starling*", "57387"))
    assert [craft["object"] for craft in values["spacecraft"]] == ["STARLING 2", "STARLING 4"]
    assert values["epoch"] == TLES["STARLING 2"]["epoch_utc"]
    assert (values["step_s"], values["drag"]["model"]) == (30, "nrlmsise-00")
    assert {craft["slot"] for craft in values["spacecraft"]} == {"as-found"}
    assert "not one formation. Choose with --object, from TERRASAR-X (31698)" in printed(files)
    assert "the nearest: STARLING" in printed(files, "starlnig*")
    assert tomllib.loads(printed(files, "canx4", "Tandem-X"))["control"]["law"] == "none"


def test_the_example_hardware_loads_once_it_is_uncommented(printed):
    text = printed({"one.tle": tle()})
    assert load_scenario(tomllib.loads(text)).thruster.max_thrust_n is None
    text = re.sub(r"^# (\[|\w+ = )", r"\1", text, flags=re.MULTILINE)
    scenario = load_scenario(tomllib.loads(text))
    assert scenario.thruster.max_thrust_n
    assert scenario.sensors.position_noise_m
    assert scenario.requirements.max_error_m


@pytest.mark.parametrize("command", ["run", "scenarios"])
@pytest.mark.parametrize("text", [tle(), opm()], ids=["tle", "opm"])
def test_an_orbit_file_in_place_of_a_scenario_points_to_from(tmp_path, capsys, command, text):
    (tmp_path / "orbit").write_text(text)
    assert main([command, str(tmp_path / "orbit")]) == 2
    assert "--from" in capsys.readouterr().err


def test_a_missing_orbit_file_is_named_where_it_was_sought(printed, tmp_path):
    (tmp_path / "moved").mkdir()
    (tmp_path / "moved/s.toml").write_text(printed({"one.tle": tle()}))
    with pytest.raises(InputError, match=r"\(at /.*/moved/one\.tle\)"):
        load_scenario("moved/s.toml")


def test_more_objects_than_a_scenario_takes_are_listed(printed):
    many = "".join(tle(title=f"S{n}", number=("31698", f"{n:05}")) for n in range(1, 252))
    assert "there are 251 objects" in printed({"many": many})


def test_names_stay_text_and_are_made_unique(printed):
    name = 'é "x" \\ # ' + "n" * 70
    files = {"a'.opm": opm(OBJECT_NAME=name), "b.opm": opm(circle([1])[0], OBJECT_NAME=name)}
    text = printed(files)
    assert text.isascii()
    first, second = tomllib.loads(text)["spacecraft"]
    assert (first["name"], first["orbit_file"]) == (name[:64], "a'.opm")
    assert second["name"] == f"{name[:59]} (2)"


def test_properties_come_from_the_file_or_are_marked_as_guesses(printed):
    text = printed({"a": opm(MASS=800, DRAG_COEFF=2.4, SOLAR_RAD_COEFF=40)})
    assert (
        "mass_kg = 800.0 # from the file\ndrag_area_m2 = 4.0 # a guess\ndrag_coefficient = 2.4"
        in text
    )
    assert "reflectivity" not in text


@pytest.mark.parametrize("text", [
    omm_csv(),
    tle("MMS 1"),
    opm(circle([0], 1.9e6, 4.9028e12)[0], CENTER_NAME="MOON"),
    oem(segment(TIMES_S, circle(TIMES_S, 4e6, 4.2828e13), CENTER_NAME="MARS")),
], ids=["OMM", "high TLE", "lunar OPM", "Martian OEM"])  # fmt: skip
def test_a_printed_scenario_flies(text, printed):
    Path("s.toml").write_text(printed({"orbit": text}))
    assert main(["run", "s.toml", "--set", "duration_s=300", "--out", "r.mcap"]) == 0


def test_a_followed_ephemeris_is_flown_and_its_recording_needs_no_file(printed):
    text = printed({"client.sp3": sp3(), "chaser.opm": opm(circle([-1])[0])})
    text = text.replace("# passive", "passive").replace("# follow_", "follow_")
    Path("s.toml").write_text(text)
    assert main(["run", "s.toml", "--set", "duration_s=600", "--out", "r.mcap"]) == 0
    Path("client.sp3").unlink()
    Path("chaser.opm").unlink()
    assert main(["inspect", "r.mcap"]) == main(["replay", "r.mcap"]) == 0
    truth = flockstep.load("r.mcap").truth()
    assert truth.position_m[:, 0] == pytest.approx(circle(truth.time_s)[:, :3], abs=0.01)
