"""Run it with pytest, or with python."""

from pathlib import Path

import flockstep

FOLDER = Path(__file__).parent


def test_the_formation_gathers_despite_a_liar() -> None:
    flight = flockstep.run(FOLDER / "scenario.toml", law=FOLDER)
    assert flight.summary.passed
    assert list(flight.summary.suspected_by) == ["sc5"]
    assert flight.telemetry("law_telemetry")["error_m"][-5:].max() < 10.0


if __name__ == "__main__":
    test_the_formation_gathers_despite_a_liar()
