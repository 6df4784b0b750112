import pytest
from scipy import stats

from flockstep.ground.campaign.statistics import rate_of, spread_of


def rate(passed, runs):
    return rate_of([True] * passed + [False] * (runs - passed))


@pytest.mark.parametrize("runs", [1, 2, 7, 100, 1000, 30_000])
def test_bounds_are_scipys_exact_ones(runs):
    for passed in {0, 1, runs // 3, runs // 2, runs * 99 // 100, runs - 1, runs}:
        ours, theirs = (
            rate(passed, runs),
            stats.binomtest(passed, runs).proportion_ci(0.95, "exact"),
        )
        assert ours.pass_rate == passed / runs
        assert (ours.lower_bound, ours.upper_bound) == pytest.approx(theirs, abs=1e-9)


def test_text_never_rounds_a_failure_away():
    assert str(rate(29_999, 30_000)) == "99.99% (99.98 to 100)"
    assert str(rate(990, 1000)) == "99% (98.16 to 99.52)"


def test_spread_of_known_values():
    spread = spread_of(list(range(100, -1, -1)))
    assert (spread.min, spread.p05, spread.median, spread.p95, spread.max) == (0, 5, 50, 95, 100)
