"""Sets several digested runs side by side."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparring.v1.matrix_pb2 import Cell
from sparring.v1.matrix_service_pb2 import Grid, GridCase, GridCell
from sparring_domain.comparison.digest import CaseDigest, RunDigest
from sparring_domain.comparison.grid_differences import BETTER, NAME_WIDTH, Cases, compare_all, score_weights
from sparring_domain.stats import Trials, pass_rate_interval
from sparring_domain.stats.intervals import mean_share
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, shorten

_MOST_CASES = 200


class Entrant(NamedTuple):
    run: RunDigest
    # What to call it when its name is not its own.
    other_name: str = ""


def not_started(name: str, cell: Cell) -> Entrant:
    run = RunDigest()
    run.name, run.status, run.cell = f"{name}: {cell.name}", RunStatus.PENDING, cell
    return Entrant(run)


def compare_several(entrants: Sequence[Entrant]) -> Grid:
    runs = [it.run for it in entrants]
    grid = _labelled(entrants)
    cases = _aligned(runs)
    for cell, run, own in zip(grid.cells, runs, cases, strict=True):
        _fill_figures(cell, run, own)
    # A cell with nothing but errors has shown nothing, least of all that it is worse.
    graded = [own if cell.passed + cell.failed else {} for cell, own in zip(grid.cells, cases, strict=True)]
    grid.comparisons.extend(compare_all(grid, graded))
    _fill_standings(grid)
    differing = sorted(_differing_cases(graded), key=lambda it: -it[0])
    grid.cases.extend(case for _, case in differing[:_MOST_CASES])
    grid.differing_case_count = len(differing)
    grid.summary = _summary(grid)
    grid.warnings.extend(_warnings(grid, runs, graded))
    return grid


def _labelled(entrants: Sequence[Entrant]) -> Grid:
    """Cells of one shape keep their axes. Other runs go by their names, and by more where those agree."""
    runs = [it.run for it in entrants]
    shapes = {tuple(it.axis for it in run.cell.labels) for run in runs}
    if len(shapes) == 1 and (axes := shapes.pop()) and len({run.cell.name for run in runs}) == len(runs):
        cells = (GridCell(name=it.cell.name, labels={x.axis: x.value for x in it.cell.labels}) for it in runs)
        return Grid(name=runs[0].name.removesuffix(f": {runs[0].cell.name}"), axes=axes, cells=cells)
    choices = [list(_names_of(it)) for it in entrants]
    uses = Counter(name for each in choices for name in each)
    names = [next((name for name in each if uses[name] == 1), each[-1]) for each in choices]
    names = [it if names.count(it) == 1 else f"{it} #{place}" for place, it in enumerate(names, 1)]
    suites = {run.name.removesuffix(f": {run.cell.name}") for run in runs}
    cells = (GridCell(name=name, labels={"run": name}) for name in names)
    return Grid(
        name=suites.pop() if len(suites) == 1 else counted(len(runs), "run"), axes=["run"], cells=cells
    )


def _names_of(entrant: Entrant) -> Iterator[str]:
    """The plainest first."""
    run = entrant.run
    yield run.name
    if entrant.other_name not in ("", run.name):
        yield entrant.other_name
    if isinstance(model := run.agent.get("model"), str):
        yield f"{run.name} ({model})"
    yield f"{run.name} ({run.id[:8]})"


def _aligned(runs: Sequence[RunDigest]) -> list[Cases]:
    """Each run's cases under numbers that pair them: by id first, and what is left by name."""
    numbers: dict[tuple[str, str], int] = {}
    aligned, count = [], 0
    for run in runs:
        own: Cases = {}
        left = run.cases
        for attribute in ("id", "name"):
            unpaired, left = left, []
            for case in unpaired:
                number = numbers.get((attribute, getattr(case, attribute)))
                if number is None or own.setdefault(number, case) is not case:
                    left.append(case)
        own |= dict(enumerate(left, count))
        count += len(left)
        for number, case in own.items():
            numbers |= {key: number for key in (("id", case.id), ("name", case.name)) if key[1]}
        aligned.append({number: case for number, case in sorted(own.items()) if case.tries})
    return aligned


def _fill_figures(cell: GridCell, run: RunDigest, cases: Cases) -> None:
    every = run.cases
    cell.run_id, cell.status = run.id, run.status
    cell.passed, cell.failed = sum(it.passes for it in every), sum(it.failures for it in every)
    cell.errors = sum(it.agent_errors + it.left_out_errors for it in every)
    if cell.passed + cell.failed:
        trials = Trials((it.passes, it.tries) for it in every)
        cell.pass_rate = trials.passes / trials.tries
        cell.pass_rate_interval.extend(pass_rate_interval(trials) or ())
    if scored := [it for it in cases.values() if it.score.count]:
        weights = score_weights(scored) or [it.score.count for it in scored]
        shares = [(it.score.value / 100 * w, w) for it, w in zip(scored, weights, strict=True)]
        share, interval = mean_share([it for it in shares if it[1]])
        cell.score = 100 * share
        cell.score_interval.extend(100 * end for end in interval or ())
    if rounds := sum(it.latency.count for it in every):
        cell.latency_ms = sum(it.latency.total for it in every) / rounds
    if priced := sum(it.cost.count for it in every):
        cell.agent_cost_usd = sum(it.cost.total for it in every) / priced


def _fill_standings(grid: Grid) -> None:
    """A cell that is better by one measure and worse by the other beats nobody by it."""
    places = {cell.name: place for place, cell in enumerate(grid.cells)}
    real = (it for it in grid.comparisons if it.conclusion == BETTER and not it.axis)
    wins = {(places[it.ahead], places[it.behind]) for it in real}
    for winner, loser in sorted(wins):
        if (loser, winner) not in wins:
            grid.cells[winner].beats.append(loser)
    grid.winner = next((it.name for it in grid.cells if 0 < len(it.beats) == len(grid.cells) - 1), "")


def _differing_cases(cells: Sequence[Cases]) -> Iterator[tuple[float, GridCase]]:
    """With how far apart the best and the worst cell are. A judge's scores always differ a little."""
    for number in sorted({number for it in cells for number in it}):
        each = [it.get(number) for it in cells]
        known = [it for it in each if it]
        levels = [
            it.score.value / 100 if it.weighting and it.score.count else it.passes / it.tries for it in known
        ]
        if (spread := max(levels) - min(levels)) > 1e-9:
            yield spread, GridCase(name=known[0].name, outcomes=map(_outcome, each))


def _outcome(case: CaseDigest | None) -> GridCase.Outcome:
    if case is None:
        return GridCase.Outcome()
    worst, score = case.worst[0] if case.worst else "", case.score.value if case.score.count else None
    return GridCase.Outcome(passes=case.passes, tries=case.tries, score=score, conversation_id=worst)


def _summary(grid: Grid) -> str:
    total, real = len(grid.comparisons), sum(it.conclusion == BETTER for it in grid.comparisons)
    if not total:
        return "Nothing can be compared: no two of them have a graded case in common."
    if grid.winner:
        others = "the other" if len(grid.cells) == 2 else "each of the others"
        return f"{shorten(grid.winner, NAME_WIDTH)} is better than {others}."
    if not real:
        return "No difference is beyond chance. More cases would show smaller ones."
    verb = "is" if real == 1 else "are"
    return f"None is better than all the others, but {real:,} of {counted(total, 'difference')} {verb} real."


def _warnings(grid: Grid, runs: Sequence[RunDigest], graded: Sequence[Cases]) -> Iterator[str]:
    def named(flags: Iterator[object]) -> str:
        names = [shorten(it.name, NAME_WIDTH) for it, flag in zip(grid.cells, flags, strict=True) if flag]
        return "; ".join(names[:5]) + (f"; and {len(names) - 5} more" if len(names) > 5 else "")

    if names := named(it.status == RunStatus.PENDING for it in runs):
        yield f"Not started: {names}."
    if names := named(it.status not in (RunStatus.PENDING, RunStatus.COMPLETED) for it in runs):
        yield f"Not finished, so its figures are of some cases only: {names}."
    if names := named(it.errors for it in grid.cells):
        yield f"With errors, of which the agent's count as not passed and others' are left out: {names}."
    if names := named(it.is_erased for it in runs):
        yield f"Erased, with its scores kept: {names}."
    whole = [set(own) for own, run in zip(graded, runs, strict=True) if own and not run.unfinished]
    if any(it != whole[0] for it in whole):
        yield "They were not graded on the same cases. Each difference is over the cases that both have."
    # A suite file's matrix may vary its cases on purpose.
    versions = {
        (key, case.fingerprint)
        for own, run in zip(graded, runs, strict=True)
        for key, case in own.items()
        if run.is_of_catalogue and case.fingerprint
    }
    if edited := sum(count > 1 for count in Counter(key for key, _ in versions).values()):
        yield f"Edited between these runs, so a difference may lie in the test: {counted(edited, 'case')}."
    rules = [(it.config.get("judge"), it.config.get("checks")) for it in runs if it.config]
    if any(it != rules[0] for it in rules):
        yield "They have different judges or checks, so a difference may lie in the grading."
