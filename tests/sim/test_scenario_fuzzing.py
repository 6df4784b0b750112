import pytest

from tests.sim.scenario_fuzzing import try_one


@pytest.mark.slow
def test_a_mutated_scenario_flies_or_is_refused_by_name():
    flew = [try_one(seed) for seed in range(300)]
    assert 30 < sum(flew) < 270
