"""`inspect --burns`."""

import json

import numpy as np
import pytest

import flockstep
from flockstep.ground.cli import main
from tests.support import DATA, EXAMPLE

DRIFTING = {"control.law": "none", "fault": [], "requirements": {}, "duration_s": 1500}


def inspected(capsys, path, *flags):
    assert main(["inspect", str(path), "--json", *flags]) == 0
    return json.loads(capsys.readouterr().out)


def burn(at_s, delta_v_m_s, to="a"):
    return {"name": "burn", "at_s": at_s, "to": [to], "arguments": {"delta_v_m_s": delta_v_m_s}}


def assert_sums_match(capsys, path):
    burns = inspected(capsys, path, "--burns")["burns"]
    for craft in inspected(capsys, path)["spacecraft"]:
        listed_m_s = sum(one["delta_v_m_s"] for one in burns if one["spacecraft"] == craft["name"])
        assert listed_m_s == pytest.approx(craft["delta_v_m_s"], rel=1e-9)
    return burns


def test_each_commanded_burn_is_one_row_however_many_ticks_it_takes(tmp_path, capsys):
    commands = [
        burn(100, [0, 0.3, -0.4]),
        burn(200, [0.1, 0, 0], "b"),
        burn(300, [0, 0.01, 0], "b"),
    ]
    changes = DRIFTING | {"thruster": {"max_thrust_n": 0.1}, "control.keep_out_m": 0}
    flockstep.run(EXAMPLE, changes=changes | {"command": commands}, out=(out := tmp_path / "f"))
    burns = assert_sums_match(capsys, out)
    assert [(one["spacecraft"], one["cause"]) for one in burns] == [(n, "command") for n in "abb"]
    spans_s = [(one["start_s"], one["end_s"]) for one in burns]
    assert np.allclose(spans_s, [(100, 600), (200, 300), (300, 310)], atol=0.01)  # 1 mm/s^2
    directions = [one["direction_rtn"] for one in burns]
    assert np.allclose(directions, [(0, 0.6, -0.8), (1, 0, 0), (0, 1, 0)], atol=1e-4)

    assert inspected(capsys, out, "--burns", "--from", "400")["burns"] == burns[:1]
    assert inspected(capsys, out, "--burns", "--spacecraft", "c") == {"burns": []}
    main(["inspect", str(out), "--burns"])
    assert "b: 2 burns, 0.11 m/s" in capsys.readouterr().out


def test_the_guards_burns_are_told_from_the_laws(tmp_path, capsys):
    source, changes = DATA / "cases/pass-by-failed-craft.toml", {"control.keep_out_m": 100}
    flockstep.run(source, changes=changes, out=tmp_path / "f")
    assert {one["cause"] for one in assert_sums_match(capsys, tmp_path / "f")} == {"law", "guard"}


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("**/*.mcap")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_released_recordings_list_all_their_delta_v(path, capsys):
    assert all(one["start_s"] < one["end_s"] for one in assert_sums_match(capsys, path))
