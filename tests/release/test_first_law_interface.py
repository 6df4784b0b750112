"""Laws and recordings that were made when flockstep_law.h was first published. Never edit them."""

import pytest

import flockstep
from flockstep.ground.cli import main
from tests.support import ROOT

KEPT = ROOT / "tests/data/interface-1"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "beside"),
    [
        ("scaffold-python", "scaffold-python"),
        ("scaffold-c", "scaffold-python"),
        ("lqr", "lqr"),
        ("same-period-python", "same-period-python"),
        ("same-period-c", "same-period-python"),
    ],
)
def test_a_law_still_meets_its_scenarios_requirements(law, beside):
    summary = flockstep.run(KEPT / beside / "scenario.toml", law=KEPT / law).summary
    assert summary.requirements
    assert summary.passed


@pytest.mark.parametrize("name", ["scaffold", "same-period"])
def test_a_recording_opens_and_replays(name, capsys):
    path = KEPT / f"{name}.mcap"
    assert len(flockstep.load(path).telemetry("guidance")) == 100
    assert main(["replay", str(path)]) == 0
    assert capsys.readouterr().out.startswith("Identical: 20 ticks")
