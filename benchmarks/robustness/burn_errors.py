"""Transfers with a 5% scale error and 1.5 deg of pointing error, or with one nozzle.

95% arrive within 10 m, for at most 1.2 times the optimum plus 20 mm/s.
"""

from benchmarks.robustness.missions import features
from benchmarks.robustness.trial import Bound, Outcome, fly_all
from benchmarks.safety.missions import Values
from tests.hil.flights import transfers
from tests.hil.flights.sweep import period_s, with_nozzles
from tests.support import ROOT

GROUPS = ("errors", "one-nozzle")
ARRIVED_M, FUEL_RATIO, FUEL_ALLOWANCE_M_S, PASS_SHARE = 10.0, 1.2, 0.020, 0.95
ERRORS = {"scale_error": 0.05, "pointing_error_deg": 1.5}
_OPTIMA = ROOT / "build/optima"  # they take longer to find than to fly


def _draw(seed: int) -> tuple[dict[str, Values], float]:
    values, least_m_s = transfers.draw(seed, _OPTIMA)
    if GROUPS[seed % len(GROUPS)] == "errors":
        return {"transfer": values | {"thruster": values["thruster"] | ERRORS}}, least_m_s
    return {"transfer": with_nozzles(values, "one")}, least_m_s


def scenarios(seed: int) -> dict[str, Values]:
    return _draw(seed)[0]


def fly(seed: int) -> Outcome:
    one, least_m_s = _draw(seed)
    summaries, values = fly_all(one), one["transfer"]
    deputy = summaries["transfer"].spacecraft[1]
    at_most_m_s = FUEL_RATIO * least_m_s + FUEL_ALLOWANCE_M_S
    bounds = [
        Bound("fuel", deputy.delta_v_m_s, at_most_m_s, "m/s", f"optimum {least_m_s:.3g}"),
        Bound(
            "final error", deputy.final_error_m, ARRIVED_M, "m", f"from {deputy.start_error_m:.0f}"
        ),
    ]
    thrust_m_s2 = values["thruster"]["max_thrust_n"] / values["spacecraft"][1]["mass_kg"]
    orbits = values["duration_s"] / period_s(values["reference"])
    about = f"{orbits:.1f} orbits at {thrust_m_s2:.1e} m/s2, {features(values)}"
    return Outcome(GROUPS[seed % len(GROUPS)], about, bounds, summaries)


def other_targets(outcomes: list[Outcome]) -> dict[str, bool]:
    return {}
