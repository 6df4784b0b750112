import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from flockstep.theory import wmsr_keep

HONEST = st.floats(-1e6, 1e6)


@given(own=HONEST, honest=st.lists(HONEST, max_size=20), lies=st.lists(st.floats(), max_size=6),
       spare=st.integers(0, 2), order=st.randoms())  # fmt: skip
def test_the_output_stays_in_the_honest_range(own, honest, lies, spare, order):
    heard = honest + lies
    order.shuffle(heard)
    kept = np.array(heard)[wmsr_keep(heard, own, len(lies) + spare)]
    assert all(min([own, *honest]) <= value <= max([own, *honest]) for value in kept)


@given(own=st.integers(-3, 3), heard=st.lists(st.integers(-4, 4), max_size=32), f=st.integers(0, 5))
def test_it_keeps_what_sorting_keeps(own, heard, f):
    above = sorted(value for value in heard if value > own)
    below = sorted(value for value in heard if value < own)
    expected = below[f:] + [own] * heard.count(own) + above[: max(0, len(above) - f)]
    assert sorted(np.array(heard)[wmsr_keep(heard, own, f)]) == expected


def test_what_is_not_finite_is_dropped_and_uses_none_of_f():
    heard = [np.nan, np.inf, -np.inf, 9.0, 1.0, -0.0]
    assert wmsr_keep(heard, 0.0, 1).tolist() == [False, False, False, False, True, True]
