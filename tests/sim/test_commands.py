import pytest

from flockstep.sim.missions import mission_for
from flockstep.sim.missions.commands import uplinks
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.operations import Command
from tests.support import EXAMPLE


@pytest.mark.parametrize("name", ["exclude", "Exclude"])
def test_an_exclusion_goes_to_all_but_its_subject(name):
    command = Command(name, arguments={"subject": "b"})
    assert list(uplinks(mission_for(load_scenario(EXAMPLE)), command)) == [0, 2, 3]
