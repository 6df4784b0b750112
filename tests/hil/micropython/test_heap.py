"""The loop fits the heap of the pyboard that its page names."""

import pytest

from flockstep.errors import RunError
from tests.hil.micropython import heap
from tests.hil.micropython.interpreter import NEEDS_MPY_CROSS
from tests.support import summary_of

pytestmark = [
    NEEDS_MPY_CROSS,
    pytest.mark.skipif(
        not heap.UNPACKED.exists(), reason="needs a 32-bit MicroPython: .ci/micropython-32"
    ),
]


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    heap.install(folder := tmp_path_factory.mktemp("board"))
    return folder


@pytest.mark.parametrize("source", ["leader-follower", "swarm"])
def test_it_fits_a_pyboard(board, source):
    changes = {"duration_s": 5000}  # 200 ticks: its memory stops growing when the history is full
    flown = heap.fly_in(heap.PYBOARD_HEAP_BYTES, board, source, changes)
    model = summary_of(source, changes)
    assert flown.ticks == model.ticks
    assert flown.output_digest != model.output_digest  # so it was not the C that flew


def test_the_heap_is_really_limited(board):
    with pytest.raises(RunError, match="MemoryError"):
        heap.fly_in(64 * 1024, board, "leader-follower")
