"""From TLEs to a delta-v budget: what does it cost to keep a train of CubeSats for a year?

It flies the train as it is found, under a quiet, a mean and an active Sun. The first half of each
flight acquires the formation, and the second gives the rate of keeping it. Put your own file and
objects in scenario.toml.
"""

import argparse
import math
from pathlib import Path

import flockstep

SCENARIO = Path(__file__).with_name("scenario.toml")
SOLAR_FLUXES = {"quiet": 70.0, "mean": 140.0, "active": 230.0}  # F10.7
DAY_S, YEAR_DAYS = 86400.0, 365.25
MARGIN = 0.25
MASS_KG, ISP_S = 12.0, 40.0


def costs_m_s(f107: float, days: float) -> tuple[float, float]:
    """To acquire, and to keep for a year: each for the spacecraft that needs the most."""
    changes = {
        "drag.f107": f107,
        "duration_s": days * DAY_S,
        "thruster.isp_s": ISP_S,
        "spacecraft.*.mass_kg": MASS_KG,
    }
    flight = flockstep.run(SCENARIO, changes=changes)
    if not flight.summary.passed:
        raise SystemExit(f"At F10.7 = {f107:g} the train is not kept, so there is no budget")
    spent_m_s = flight.truth().delta_v_m_s
    first_half_m_s = spent_m_s[len(spent_m_s) // 2]
    daily_m_s = (spent_m_s[-1] - first_half_m_s) / (days / 2)
    return first_half_m_s.max(), daily_m_s.max() * YEAR_DAYS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=6.0, help="of each flight")
    days = parser.parse_args().days
    print("Sun      acquire m/s   keep m/s a year")
    totals_m_s = []
    for sun, f107 in SOLAR_FLUXES.items():
        acquire_m_s, keep_m_s = costs_m_s(f107, days)
        totals_m_s.append(acquire_m_s + keep_m_s)
        print(f"{sun:8} {acquire_m_s:11.3f} {keep_m_s:17.2f}")
    budget_m_s = (1 + MARGIN) * max(totals_m_s)
    propellant_kg = MASS_KG * -math.expm1(-budget_m_s / (9.80665 * ISP_S))
    print(f"Budget, with {MARGIN:.0%} margin: {budget_m_s:.2f} m/s, or {propellant_kg:.3f} kg each")


if __name__ == "__main__":
    main()
