"""`flockstep campaign`."""

from __future__ import annotations

import argparse
import functools
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from flockstep.errors import InputError
from flockstep.ground import cli
from flockstep.ground.cli import _law, _links
from flockstep.ground.output.files import plain_stem

if TYPE_CHECKING:
    from flockstep.ground.campaign.plan import Plan
    from flockstep.ground.campaign.runner import Flier
    from flockstep.hil.laws.law import UserLaw


def register(commands: cli.Commands) -> None:
    parser = commands.add_parser(
        "campaign",
        help="fly a scenario many times, with dispersions, sweeps and random faults",
        epilog="The same command resumes a campaign that was cut short. More --runs extend it.",
    )
    add = parser.add_argument
    repeat = functools.partial(add, action="append", default=[])
    add("scenario", metavar="SCENARIO", help="a bundled name or a TOML file")
    add("--runs", type=_count, required=True, metavar="N", help="how many, at each sweep point")
    _law.add_argument(parser, "fly your own law; to set it beside ours, sweep control.law")
    add("--seed", type=int, metavar="N", help="of all the runs' seeds (default: the scenario's)")
    repeat("--set", metavar="KEY=VALUE", help="change a key in every run")
    repeat(
        "--vary",
        metavar="KEY=DISTRIBUTION",
        help="draw a key for each run from normal(MEAN,SIGMA), uniform(LOW,HIGH), "
        "log-uniform(LOW,HIGH) or choice(A,B,...); += and *= work on the scenario's own value",
    )
    repeat(
        "--sweep",
        metavar="KEY=A,B,...",
        help="give a key each value, or each of linspace(FIRST,LAST,COUNT); several make a grid",
    )
    add(
        "--random-faults",
        action="store_true",
        help="replace the scenario's faults by random ones, on at most F spacecraft at once",
    )
    add(
        "--fault-kinds",
        metavar="KIND,...",
        help="random faults of only these kinds; reboot and impersonate are drawn only if named",
    )
    add("--out", type=Path, metavar="DIR", help="the results' folder (default: NAME-campaign)")
    add("--force", action="store_true", help="replace the results there, once all runs are flown")
    add("--json", action="store_true", help="print the results as JSON")
    add(
        "--run-timeout",
        type=_links.positive_number,
        metavar="SECONDS",
        help="when a local run counts as hung (default: 60, and 0.05 for each spacecraft and tick)",
    )
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=_count, metavar="N", help="local processes (default: one a core)")
    where("--scheduler", metavar="ADDRESS", help="fly on a Dask cluster instead")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from flockstep.ground.campaign.runner import run_campaign

    law = _law.load(options)
    plan = _plan(options, law)
    if law and law.python is None:  # so that one that does not compile is refused, once
        from flockstep.hil.laws.c_build import shared_library

        shared_library(law, cli.warn)
    files = law.files if law else {}
    stem = plain_stem(plan.scenario["name"]) or "flight"
    results = run_campaign(
        plan,
        options.runs,
        options.out or Path(f"{stem}-campaign"),
        _flier(options, files),
        law=law,
        overwrite=options.force,
        tell=functools.partial(print, file=sys.stderr),
    )
    print(json.dumps(results.to_json(), indent=2) if options.json else results.describe())
    return cli.FAILED if results.failures else cli.SUCCESS


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text!r}")
    return int(text)


def _plan(options: argparse.Namespace, law: UserLaw | None) -> Plan:
    from flockstep.ground.campaign.origin import Origin, needs_origin
    from flockstep.ground.campaign.plan import Plan
    from flockstep.ground.campaign.random_faults import DEFAULT_KINDS, KINDS
    from flockstep.ground.campaign.variations import parse_dispersion, parse_sweep
    from flockstep.hil.laws.law import with_law
    from flockstep.sim.missions.loading import load_scenario
    from flockstep.sim.scenario.groups import change_entries
    from flockstep.sim.scenario.loading import folder_of, read_values, to_values
    from flockstep.sim.scenario.overrides import parse_assignment
    from flockstep.sim.scenario.validation import choose

    kinds = DEFAULT_KINDS if options.random_faults else ()
    if options.fault_kinds is not None:
        named = {choose("--fault-kinds", k, KINDS, "kind") for k in options.fault_kinds.split(",")}
        kinds = tuple(kind for kind in KINDS if kind in named)
    changes = with_law(law, dict(map(parse_assignment, options.set)))
    if options.seed is not None:
        changes["seed"] = options.seed
    values = to_values(load_scenario(options.scenario, changes))
    typed = read_values(options.scenario)
    member_changes = change_entries(typed, changes)
    if kinds:
        values["fault"], typed["fault"] = [], []
    dispersions = tuple(map(parse_dispersion, options.vary))
    sweeps = tuple(map(parse_sweep, options.sweep))
    seed = values.pop("seed")
    if not needs_origin(typed, values, [*(d.key for d in dispersions), *(s.key for s in sweeps)]):
        return Plan(seed, values, dispersions, sweeps, kinds)
    origin = Origin(typed, str(folder_of(options.scenario)), member_changes)
    return Plan(seed, values, dispersions, sweeps, kinds, origin)


def _flier(options: argparse.Namespace, law_files: Mapping[str, bytes]) -> Flier:
    from flockstep.ground.campaign import cluster, local

    if options.scheduler is not None:
        if options.run_timeout:
            raise InputError("--run-timeout is for local workers, and cannot stop a cluster's")
        cluster.check_address(options.scheduler)
        return lambda draws: cluster.fly_on_cluster(draws, options.scheduler, cli.warn, law_files)
    return lambda draws: local.fly_locally(
        draws, options.workers or local.usable_cores(), law_files, options.run_timeout
    )
