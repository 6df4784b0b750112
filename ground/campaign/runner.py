"""A campaign from start to end: what is still to fly, and the files that it leaves."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Generator, Iterable, Iterator
from pathlib import Path

import tomli_w
from tqdm import tqdm

from flockstep.errors import InputError
from flockstep.ground.campaign import journal
from flockstep.ground.campaign.journal import Header, Journal, Record
from flockstep.ground.campaign.outcome import Outcome, failure_of, software
from flockstep.ground.campaign.plan import Draw, Plan
from flockstep.ground.campaign.report import write_report
from flockstep.ground.campaign.results import JOURNAL, REPORT, SCENARIOS, TABLE, Results, law_folder
from flockstep.ground.campaign.table import write_table
from flockstep.ground.flight.runner import scenario_warnings
from flockstep.hil.firmware.cache import unpack
from flockstep.hil.laws.law import UserLaw, flown_law
from flockstep.sim.missions.loading import load_scenario

MAX_RUNS = 1_000_000
_TRIAL_DRAWS = 32
Flier = Callable[[Iterable[Draw]], Generator[tuple[Draw, Outcome]]]


def run_campaign(
    plan: Plan,
    runs_per_point: int,
    folder: Path,
    fly_all: Flier,
    *,
    overwrite: bool,
    tell: Callable[[str], None],
    law: UserLaw | None = None,
) -> Results:
    """Fly the runs that `folder` does not hold yet, and write the table and report of all."""
    total = runs_per_point * plan.point_count
    if total > MAX_RUNS:
        raise InputError(f"that is {total:,} runs; at most {MAX_RUNS:,} are allowed")
    for warning in _try_out(plan, law):
        tell(f"warning: {warning}")
    path, header = folder / JOURNAL, Header(journal.FORMAT, journal.VERSION, software(), plan)
    with journal.claimed(folder):
        kept = _open(folder, header, total, overwrite)
        if kept.header.software != header.software:
            return _reopen(kept, total, folder, tell)
        missing = [run for run in range(total) if run not in kept.records]
        if kept.damaged_lines:
            tell(f"warning: {path} has {kept.damaged_lines} damaged lines; those runs fly again")
        if kept.records:
            tell(f"Resuming {folder}: {total - len(missing):,} of {total:,} runs are done")
        journal.write_journal(path, kept)  # without any line that a kill cut short
        _remove_products(folder)
        if law:  # as it was flown, so that any run can be flown again after it is edited
            unpack(law.files, law_folder(folder, law.data.fingerprint))
        _fly_missing(kept, missing, total, path, fly_all)
        journal.write_journal(path, kept)
        results = Results(kept.header, [kept.records[run] for run in range(total)], folder)
        _write_products(results)
    return results


def _try_out(plan: Plan, law: UserLaw | None) -> list[str]:
    """Refuse a plan that draws nothing valid, as with a misspelt key. Returns its warnings."""
    plan.check()
    problems = []
    for run in range(max(_TRIAL_DRAWS, plan.point_count)):
        draw = plan.draw(run)
        try:
            if draw.failure:
                raise InputError(draw.failure.reason)
            scenario = load_scenario(draw.values)
            flown_law(scenario, law)
            if plan.fault_kinds and not draw.faults:
                raise InputError(
                    "random faults need two or more spacecraft, and F to be 1 or more, as with "
                    "--set control.tolerated_faults=1"
                )
            return scenario_warnings(scenario)
        except Exception as error:
            problems.append(failure_of(error).reason)
    raise InputError(f"none of the first {len(problems)} draws is valid: {problems[0]}")


def _open(folder: Path, header: Header, total: int, overwrite: bool) -> Journal:
    if not overwrite:
        if (folder / JOURNAL).exists():
            return journal.resume_journal(folder / JOURNAL, header, total)
        for path in _products(folder):
            raise InputError(f"{path} already exists; choose another --out, or pass --force")
    return Journal(header, {})


def _reopen(kept: Journal, total: int, folder: Path, tell: Callable[[str], None]) -> Results:
    """Another build's campaign. Its journal and scenarios stay as that build wrote them."""
    tell(f"{folder} was flown by {kept.header.software}; these are its results")
    results = Results(kept.header, [kept.records[run] for run in range(total)], folder)
    (folder / SCENARIOS).mkdir(exist_ok=True)
    for record in _notable(results):
        if not results.scenario_path(record.run).exists():
            draw = results.plan.draw(record.run)
            if (draw.values["seed"], draw.drawn, draw.faults) == (
                record.seed,
                record.drawn,
                record.faults,
            ):
                _write_scenario(results, draw)
            else:
                tell(f"warning: run {record.run}'s scenario is lost, and this build draws another")
    write_table(results, folder / TABLE)
    write_report(results, folder / REPORT)
    return results


def _fly_missing(kept: Journal, missing: list[int], total: int, path: Path, fly_all: Flier) -> None:
    failed = sum(r.run < total and r.outcome.status != "passed" for r in kept.records.values())
    bar = tqdm(total=total, initial=total - len(missing), unit=" runs", leave=False, disable=None)
    with bar, path.open("ab") as file:

        def keep(draw: Draw, outcome: Outcome) -> None:
            nonlocal failed
            record = Record(draw.run, draw.values["seed"], outcome, draw.drawn, draw.faults)
            journal.append(file, record)
            kept.records[draw.run] = record
            failed += outcome.status != "passed"
            bar.set_postfix_str(f"{failed} failed", refresh=False)
            bar.update()

        def draws() -> Iterator[Draw]:
            for draw in map(kept.header.plan.draw, missing):
                if draw.failure:
                    keep(draw, draw.failure)
                else:
                    yield draw

        if missing:
            with contextlib.closing(fly_all(draws())) as outcomes:
                for draw, outcome in outcomes:
                    keep(draw, outcome)


def _products(folder: Path) -> list[Path]:
    paths = (folder / TABLE, folder / REPORT, *(folder / SCENARIOS).glob("run-[0-9]*.toml"))
    return [path for path in paths if path.exists()]


def _remove_products(folder: Path) -> None:
    """Those of fewer runs, or of another campaign, must not pass for this one's."""
    for path in _products(folder):
        path.unlink()


def _notable(results: Results) -> Iterable[Record]:
    """The runs that get a scenario file, to be flown again alone."""
    return {record.run: record for record in (*results.failures, *results.worst.values())}.values()


def _write_scenario(results: Results, draw: Draw) -> None:
    results.scenario_path(draw.run).write_text(tomli_w.dumps(draw.values), encoding="utf-8")


def _write_products(results: Results) -> None:
    (results.folder / SCENARIOS).mkdir(exist_ok=True)
    for record in _notable(results):
        _write_scenario(results, results.plan.draw(record.run))
    write_table(results, results.folder / TABLE)
    write_report(results, results.folder / REPORT)
