"""The work that both sides of the real-world benchmark do: ten spacecraft, a day, in low orbit."""

EPOCH = "2024-03-20T00:00:00"
STEP_S, DURATION_S, DEGREE = 30.0, 86400.0, 70
MASS_KG, DRAG_COEFFICIENT = 100.0, 2.2
AREAS_M2 = tuple(1.0 + 0.01 * n for n in range(10))
