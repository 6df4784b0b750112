"""As replay.c, through the Python binding and the law's shared library. Prints the binding's path."""

from pathlib import Path

from flockstep.hil.laws.fleet import LawFleet
from flockstep.onboard import _core
from flockstep.onboard.codec import Traffic
from tests.firmware_c.same_bits.flights import LAW

print(_core.__file__)
given, answered = Traffic.allocate(1, 1, 0x10000), Traffic.allocate(1, 1, 0x10000)
with Path("inputs").open("rb") as inputs, Path("outputs").open("wb") as outputs:
    while prefix := inputs.read(2):
        given.put(0, 0, sent := inputs.read(int.from_bytes(prefix)))
        if not sent:
            fleet = LawFleet(LAW, ["a"], print)
        fleet.wire(given, answered)(0)
        answer = answered.get(0, 0)
        outputs.write(len(answer).to_bytes(2) + answer)
