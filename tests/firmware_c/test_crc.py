"""Both of the host's ways to the packets' CRC, against the standard library's."""

import binascii
import random

import pytest

from flockstep.onboard._core import lib


@pytest.mark.parametrize("is_portable", [False, True])
def test_every_length_gives_the_standard_crc(is_portable):
    chance = random.Random(1)
    for length in [*range(300), 2048]:
        for data in (chance.randbytes(length), bytes(length), b"\xff" * length):
            assert lib.theory_crc16(data, length, is_portable) == binascii.crc_hqx(data, 0xFFFF)
