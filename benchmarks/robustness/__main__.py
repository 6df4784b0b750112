"""Control under interruptions, late fixes, noise and burn errors, on random missions.

python -m benchmarks.robustness BENCHMARK FIRST_SEED COUNT [--only GROUP] [--write FOLDER]
"""

import argparse
import itertools
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import ModuleType

import tomli_w

from benchmarks.robustness import burn_errors, interruptions, late_fixes, noise
from benchmarks.robustness.trial import Outcome
from tests.hil.flights.sweep import parser_for, pass_rate

BENCHMARKS = {
    "interruptions": interruptions,
    "late-fixes": late_fixes,
    "noise": noise,
    "burn-errors": burn_errors,
}
_WORST_LISTED = 5


def _arguments() -> argparse.Namespace:
    parser = parser_for(__doc__, has_nozzles=False, benchmark=BENCHMARKS)
    parser.add_argument(
        "--only",
        action="append",
        metavar="GROUP",
        help="count only the seeds of this law, policy or kind; may be repeated",
    )
    parser.add_argument(
        "--write", type=Path, metavar="FOLDER", help="write the scenarios, and fly none"
    )
    arguments = parser.parse_args()
    groups = dict.fromkeys(BENCHMARKS[arguments.benchmark].GROUPS)
    if not set(arguments.only or ()) <= set(groups):
        parser.error(f"--only takes {', '.join(groups)}")
    return arguments


def _seeds(benchmark: ModuleType, arguments: argparse.Namespace) -> list[int]:
    """A seed is the same mission with or without `--only`."""
    groups, wanted = benchmark.GROUPS, arguments.only or benchmark.GROUPS
    seeds = (n for n in itertools.count(arguments.first_seed) if groups[n % len(groups)] in wanted)
    return list(itertools.islice(seeds, arguments.count))


def _write(benchmark: ModuleType, seed: int, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    for name, values in benchmark.scenarios(seed).items():
        path = stem.with_name(f"{stem.name}-{seed}-{name}.toml")
        path.write_text(tomli_w.dumps(json.loads(json.dumps(values, default=float))))
        print(path)


def _print_verdict(benchmark: ModuleType, outcomes: dict[int, Outcome]) -> bool:
    print("\nThe worst:")
    for seed in sorted(outcomes, key=lambda seed: -outcomes[seed].share)[:_WORST_LISTED]:
        print(f"  seed {seed}, at {outcomes[seed].share:.2f} of a bound: {outcomes[seed]}")
    every = list(outcomes.values())
    for group in dict.fromkeys(benchmark.GROUPS):
        if some := [one for one in every if one.group == group]:
            print(f"{group}: {pass_rate(some)}")
    is_enough = sum(one.passed for one in every) >= benchmark.PASS_SHARE * len(every)
    targets = {f"{pass_rate(every)}, and {benchmark.PASS_SHARE:.0%} should": is_enough}
    targets |= benchmark.other_targets(every)
    for target, is_met in targets.items():
        print(f"{'Met' if is_met else 'MISSED'}: {target}")
    return all(targets.values())


def main() -> int:
    arguments = _arguments()
    benchmark = BENCHMARKS[arguments.benchmark]
    seeds, outcomes = _seeds(benchmark, arguments), {}
    if arguments.write:
        for seed in seeds:
            _write(benchmark, seed, arguments.write / arguments.benchmark)
        return 0
    with ProcessPoolExecutor(arguments.jobs) as pool:
        each = map if arguments.jobs == 1 else pool.map
        for seed, outcome in zip(seeds, each(benchmark.fly, seeds), strict=True):
            outcomes[seed] = outcome
            if arguments.all or not outcome.passed:
                print(f"seed {seed}: {'' if outcome.passed else 'FAILS '}{outcome}", flush=True)
    return int(not _print_verdict(benchmark, outcomes))


if __name__ == "__main__":
    sys.exit(main())
