"""The most stack that a firmware can use, from GCC's call graph (-fcallgraph-info=su)."""

from __future__ import annotations

import graphlib
import re
from collections import defaultdict

from flockstep.errors import RunError

_ENTRY = "on_reset"
_INTERRUPTS = ("on_uart", "on_timer")  # of one priority, so they never nest
_EXCEPTION_FRAME_BYTES = 108  # with the FPU's registers, and a word of padding
_LIBGCC_BYTES = 64  # its arithmetic has no graph; 64-bit division is the deepest


def worst_case_bytes(call_graph: str) -> int:
    """The deepest chain of calls from reset, with the deepest interrupt on top."""
    frames = {}
    for name, size, kind in re.findall(r'title: "(.+?)" .*\\n(\d+) bytes \((.+?)\)', call_graph):
        if kind == "dynamic":
            raise RunError(f"the stack has no bound: {name} has a frame of variable size")
        frames[name] = int(size)
    calls = defaultdict(set)
    for caller, callee in re.findall(r'sourcename: "(.+?)" targetname: "(.+?)"', call_graph):
        wrapper = f"__wrap_{callee}"
        calls[caller].add(wrapper if wrapper in frames else callee)

    depths: dict[str, int] = {}
    try:
        for name in graphlib.TopologicalSorter({n: calls[n] for n in frames}).static_order():
            if name in frames:
                depths[name] = frames[name] + max((depths[c] for c in calls[name]), default=0)
            elif name.startswith(("__aeabi_", "__real_", "__popcount", "__clz", "__ctz")):
                depths[name] = _LIBGCC_BYTES
            else:
                callers = ", ".join(sorted(caller for caller in calls if name in calls[caller]))
                raise RunError(f"the stack has no bound: {callers} calls the unknown {name}")
    except graphlib.CycleError as error:
        raise RunError(f"the stack has no bound: {error.args[1][0]} is recursive") from None
    return depths[_ENTRY] + _EXCEPTION_FRAME_BYTES + max(depths[name] for name in _INTERRUPTS)
