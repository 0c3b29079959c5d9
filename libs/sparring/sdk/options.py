"""The options of a run, under the command line's names, and the checks that they all go through."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

from sparring.errors import BadInput
from sparring_domain.suite import Selection

SuiteSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

_LARGEST_NUMBER = 2**31 - 1


class GateOptions(TypedDict, total=False):
    """What fails a comparison. `gate` is "threshold" or "significance"."""

    gate: str | None
    margin: float | None
    max_pass_rate_drop: float | None
    max_avg_score_drop: float | None
    max_latency_increase_pct: float | None
    case_score_delta: float | None


class BaselineOptions(GateOptions, total=False):
    """`baseline` is a run's id, "latest", a result file, or True for the one that `set_baseline` chose."""

    baseline: str | os.PathLike[str] | bool | None


class ExecutionOptions(TypedDict, total=False):
    concurrency: int | None
    max_cost: float | None
    in_process: bool


class CaseOptions(ExecutionOptions, total=False):
    """A case must match one value of each list that is given."""

    cases: Sequence[str] | None
    cells: Sequence[str] | None
    tags: Sequence[str] | None
    difficulties: Sequence[str] | None
    statuses: Sequence[str] | None
    repetitions: int | None


class BenchmarkOptions(CaseOptions, total=False):
    """The options of `sparring run` that hold when several models are compared."""

    failed_from: str | os.PathLike[str] | None
    # True for the suite's last run, a run's id, or a result file.
    reuse: str | os.PathLike[str] | bool | None
    near: str | None
    top: int | None
    domains: Sequence[str] | None
    levels: Sequence[int] | None
    judge_model: str | None
    temperature: float | None
    max_tokens: int | None
    min_score: float | None


class RunOptions(BenchmarkOptions, BaselineOptions, total=False):
    """The options of `sparring run`."""

    # A function, a class or a framework's agent, to test in this process in place of the suite's agent.
    agent: object
    model: str | None
    early_stop: bool
    seed: int | None


class JudgeOptions(ExecutionOptions, total=False):
    """The options of `sparring judge`."""

    cells: Sequence[str] | None
    judge_model: str | None


class BattleOptions(CaseOptions, total=False):
    """The options of `sparring battle`."""

    mode: str
    turns: int | None


class RedTeamOptions(ExecutionOptions, BaselineOptions, total=False):
    """The options of `sparring redteam`."""

    strategies: Sequence[str]
    intensity: int
    seed: int
    attacker_model: str | None
    cells: Sequence[str] | None
    reuse: str | os.PathLike[str] | bool | None


class ShrinkOptions(TypedDict, total=False):
    """The options of `sparring shrink`."""

    suite: SuiteSource | None
    repetition: int | None
    budget: int | None
    target: str


class BisectOptions(TypedDict, total=False):
    """The options of `sparring bisect`."""

    budget: int | None
    max_cost: float | None
    resume: bool
    fresh: bool


def check_names(options: Mapping[str, Any], known: type) -> None:
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f'there is no option "{min(unknown)}"; use {", ".join(known.__annotations__)}')


def selection_of(options: Mapping[str, Any]) -> Selection:
    if options.get("cases") is not None and not options["cases"]:
        # It would run, and pay for, every case.
        raise BadInput("cases is empty; name at least one, or leave it out")
    for name in ("repetitions", "concurrency"):
        if (number := options.get(name)) is not None and type(number) is not int:
            raise BadInput(f"{name} is {number!r}; use a whole number")
    return Selection(
        names=as_tuple(options.get("cases")),
        tags=as_tuple(options.get("tags")),
        difficulties=as_tuple(options.get("difficulties")),
        statuses=as_tuple(options.get("statuses")),
        repetitions=options.get("repetitions"),
        concurrency=options.get("concurrency"),
        domains=as_tuple(options.get("domains")),
        levels=tuple(options.get("levels") or ()),
        cells=as_tuple(options.get("cells")),
    )


def as_tuple(values: Iterable[str] | None) -> tuple[str, ...]:
    """One string is a list of one, not a list of its letters."""
    return (values,) if values and isinstance(values, str) else tuple(values or ())


def checked_cost(dollars: float | None) -> float | None:
    if dollars is not None and not (isinstance(dollars, int | float) and 0 < dollars < math.inf):
        raise BadInput(f"max_cost is {dollars!r}; use a number of dollars above 0")
    return dollars


def whole_number(name: str, number: int | None, least: int, most: int = _LARGEST_NUMBER) -> int | None:
    if number is not None and (type(number) is not int or not least <= number <= most):
        upper = "" if most == _LARGEST_NUMBER and type(number) is int and number < least else f" to {most}"
        raise BadInput(f"{name} is {number!r}; use a whole number from {least}{upper}")
    return number


def label_of(source: SuiteSource) -> str:
    """What error messages call a suite."""
    return "<suite>" if isinstance(source, Mapping) else os.fspath(source)
