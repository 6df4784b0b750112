"""Passively safe transfers, and aborts of approaches and formations, on random missions.

python -m benchmarks.operations BENCHMARK FIRST_SEED COUNT
"""

import sys

from benchmarks.operations import aborts, formations, laws, transfers
from tests.hil.flights.sweep import parser_for, sweep

BENCHMARKS = {"transfers": transfers, "aborts": aborts, "formations": formations, "laws": laws}


def main() -> int:
    arguments = parser_for(__doc__, has_nozzles=False, benchmark=BENCHMARKS).parse_args()
    benchmark = BENCHMARKS[arguments.benchmark]
    targets = benchmark.targets(sweep(benchmark.fly, arguments))
    for target, is_met in targets.items():
        print(f"{'Met' if is_met else 'MISSED'}: {target}")
    return int(not all(targets.values()))


if __name__ == "__main__":
    sys.exit(main())
