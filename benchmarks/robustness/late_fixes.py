"""Each mission with prompt fixes, and with one in three ticks, up to 2 s late, on clocks 50 ms off.

Each costs at most 1.15 times the fuel, and ends in the same place within the noise. 95% of the
tracks' errors lie within three of their own sigmas.
"""

import statistics

from benchmarks.robustness.missions import LAWS, draw_mission, features
from benchmarks.robustness.trial import (
    Bound,
    Outcome,
    as_baseline,
    ends_as_near,
    fly_all,
    fuel_m_s,
)
from benchmarks.safety.missions import Values
from flockstep import Summary

GROUPS = LAWS
FUEL_RATIO, PASS_SHARE, WITHIN_SHARE = 1.15, 1.0, 0.95
_INTERVAL_TICKS, _LATEST_S, _CLOCK_ERROR_S = 3, 2.0, 0.05


def scenarios(seed: int) -> dict[str, Values]:
    draw, prompt = draw_mission(seed)
    latency_s = draw.random.uniform(0, _LATEST_S)
    timing = {
        "fix_interval_s": _INTERVAL_TICKS * prompt["step_s"],
        "fix_latency_s": latency_s,
        "fix_jitter_s": draw.pick(0.0, _LATEST_S - latency_s),
        "clock_error_s": _CLOCK_ERROR_S,
    }
    late = prompt | {"sensors": prompt["sensors"] | timing}
    return {"prompt": as_baseline(prompt), "late": late}


def _honesty(summary: Summary) -> tuple[float, float] | None:
    """The fleet's share within three sigmas, and its normalised error. None with no track."""
    tracking = [one for one in summary.spacecraft if one.navigation_rms_m is not None]
    if not tracking:
        return None
    return (
        statistics.fmean(one.navigation_within_3_sigma for one in tracking),
        statistics.fmean(one.navigation_normalised_error for one in tracking),
    )


def fly(seed: int) -> Outcome:
    both = scenarios(seed)
    summaries = fly_all(both)
    prompt, late = summaries.values()
    prompt_m_s = fuel_m_s(prompt)
    fuel = Bound("fuel", fuel_m_s(late), FUEL_RATIO * prompt_m_s, "m/s", f"prompt {prompt_m_s:.3g}")
    bounds = [fuel, ends_as_near(late, prompt, both["prompt"])]
    if honesty := _honesty(late):
        basis = f"normalised error {honesty[1]:.3g}"
        bounds.append(
            Bound("beyond 3 sigma", 100 * (1 - honesty[0]), 100 * (1 - WITHIN_SHARE), "%", basis)
        )
    return Outcome(LAWS[seed % len(LAWS)], features(both["prompt"]), bounds, summaries)


def other_targets(outcomes: list[Outcome]) -> dict[str, bool]:
    """The normalised error leaves out perfect sensors, which have no errors to own up to."""
    scored = [
        (*honesty, one.summaries["prompt"].has_sensor_errors)
        for one in outcomes
        if (honesty := _honesty(one.summaries["late"]))
    ]
    if not scored:
        return {"no track was reported": False}
    within = statistics.fmean(share for share, _, _ in scored)
    text = f"{within:.1%} of errors are within 3 sigma, and {WITHIN_SHARE:.0%} should be"
    if noisy := sorted(normalised for _, normalised, is_noisy in scored if is_noisy):
        text += f"; with noise, the normalised error is {noisy[0]:.2g} to {noisy[-1]:.2g}, "
        text += f"median {statistics.median(noisy):.2g}"
    return {text: within >= WITHIN_SHARE}
