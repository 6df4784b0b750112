"""The flight figures of docs/constraint.md: error and thrust over two orbits, after 300 s."""

import numpy as np

import flockstep

SETTLE_TICKS = 300


def noise(position_m: float, velocity_m_s: float, own_m: float = 0.0) -> dict[str, float]:
    return {
        "sensors.relative_position_noise_m": position_m,
        "sensors.relative_velocity_noise_m_s": velocity_m_s,
        "sensors.position_noise_m": own_m,
        "sensors.velocity_noise_m_s": own_m / 100,
    }


def gains(alpha_per_s: float, beta_per_s2: float) -> dict[str, float]:
    return {
        "control.constraint.alpha_per_s": alpha_per_s,
        "control.constraint.beta_per_s2": beta_per_s2,
    }


def gravity(degree: int, order: int) -> dict[str, float]:
    return {"control.constraint.gravity_degree": degree, "control.constraint.gravity_order": order}


CASES = {
    "As bundled": {},
    "No control": {"control.law": "none"},
    "No Baumgarte terms": gains(0, 0),
    "Gravity 4x0": gravity(4, 0),
    "Gravity 2x2": gravity(2, 2),
    "Gravity 2x0 (J2)": gravity(2, 0),
    "Point mass": gravity(0, 0),
    "Relative 1 µm, 0.1 µm/s": noise(1e-6, 1e-7),
    "Relative 1 mm, 0.01 mm/s": noise(1e-3, 1e-5),
    "Relative 1 cm, 0.1 mm/s": noise(1e-2, 1e-4),
    "Own fix 1 m, 1 cm/s": noise(0, 0, 1),
    "Both of the last two": noise(1e-2, 1e-4, 1),
    "Both, gains 0.02 and 0.0003": noise(1e-2, 1e-4, 1) | gains(0.02, 0.0003),
}


def fly(scenario: str, changes: dict) -> tuple[np.ndarray, np.ndarray]:
    """Error and thrust, each by tick and spacecraft."""
    truth = flockstep.run(scenario, changes=changes).truth()
    thrust_mn = 1000 * np.diff(truth.delta_v_m_s, axis=0) * truth.mass_kg[1:]
    return truth.error_m[SETTLE_TICKS:], thrust_mn[SETTLE_TICKS:]


def main() -> None:
    print("| Case | Pair: error, m | thrust, mN | Rhombus: error, m | 1 and 3, mN | 2 and 4, mN |")
    print("|---|---|---|---|---|---|")
    for label, changes in CASES.items():
        pair_m, pair_mn = fly("mars-pair", changes)
        rhombus_m, rhombus_mn = fly("mars-rhombus", changes)
        pair, along, across = (
            f"{thrust_mn.mean():.4g} / {thrust_mn.max():.4g}"
            for thrust_mn in (pair_mn, rhombus_mn[:, ::2], rhombus_mn[:, 1::2])
        )
        errors = [f"{error_m.max():.1e}" for error_m in (pair_m, rhombus_m)]
        print(f"| {label} | {errors[0]} | {pair} | {errors[1]} | {along} | {across} |")

    error_m, thrust_mn = fly("mars-pulsating", {})
    since_corner_s = (SETTLE_TICKS + np.arange(len(error_m))) % 3500
    print(
        f"\nPulsating: {error_m.max():.2g} m and {thrust_mn.max() / 1000:.0f} N at a corner; "
        f"{error_m[since_corner_s > 0].max():.1e} m at any other tick; over 1e-6 m until "
        f"{since_corner_s[error_m.max(1) > 1e-6].max()} s after it."
    )


if __name__ == "__main__":
    main()
