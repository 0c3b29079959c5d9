"""Turns a caller's arguments into an order for a run. All that can be refused is refused here."""

import logging
import math
import os
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict

import sparring_domain.suite
from sparring.client import Client
from sparring.errors import BadInput
from sparring.local_work import IMPORT_CONCURRENCY, Work, check_local_setup
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_domain.suite import Models, Selection
from sparring_providers.user_code.runner import Runner

logger = logging.getLogger("sparring.sdk")

Suite: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

# A run from the catalogue is paced by its own config, which is not known here.
_CATALOGUE_SLOTS = 256


class RunOptions(TypedDict, total=False):
    """The options of `sparring run`. A case must match one value of each list that is given."""

    cases: Sequence[str]
    tags: Sequence[str]
    difficulties: Sequence[str]
    statuses: Sequence[str]
    repetitions: int | None
    concurrency: int | None
    max_cost: float | None
    in_process: bool
    # For a benchmark.
    domains: Sequence[str]
    levels: Sequence[int]
    model: str | None
    judge_model: str | None
    temperature: float | None
    max_tokens: int | None
    min_score: float | None


@dataclass(frozen=True)
class Order:
    work: Work
    place: Callable[[Client], Awaitable[Run]]


def run_order(suite: Suite | CreateRunRequest, options: RunOptions, *, is_local: bool) -> Order:
    if unknown := options.keys() - RunOptions.__annotations__.keys():
        raise TypeError(f'there is no option "{min(unknown)}"; use {", ".join(RunOptions.__annotations__)}')
    if isinstance(suite, CreateRunRequest):
        if options:
            raise BadInput(f"{min(options)} is for a suite; a CreateRunRequest takes `overrides`")
        return Order(Work(_CATALOGUE_SLOTS), lambda client: client.request_run(suite))
    models = Models(
        options.get("model"),
        options.get("judge_model"),
        options.get("temperature"),
        options.get("max_tokens"),
        options.get("min_score"),
    )
    max_cost, in_process = options.get("max_cost"), bool(options.get("in_process"))
    return _suite_order(suite, selection_of(options), models, "", max_cost, is_local, in_process)


def selection_of(options: Mapping[str, Any]) -> Selection:
    if options.get("cases") is not None and not options["cases"]:
        # It would run, and pay for, every case.
        raise BadInput("cases is empty; name at least one, or leave it out")
    return Selection(
        names=several(options.get("cases") or ()),
        tags=several(options.get("tags") or ()),
        difficulties=several(options.get("difficulties") or ()),
        statuses=several(options.get("statuses") or ()),
        repetitions=_whole("repetitions", options.get("repetitions")),
        concurrency=_whole("concurrency", options.get("concurrency")),
        domains=several(options.get("domains") or ()),
        levels=tuple(options.get("levels") or ()),
    )


def judging_order(
    run_id: str, suite: Suite, concurrency: int | None, max_cost: float | None, *, is_local: bool
) -> Order:
    if not run_id:
        raise BadInput("run_id is empty; name the run to judge again")
    every_case = Selection(
        statuses=("active", "draft", "archived"), concurrency=_whole("concurrency", concurrency)
    )
    return _suite_order(suite, every_case, Models(), run_id, max_cost, is_local)


def import_order(path: str | os.PathLike[str], score: str | None) -> Order:
    recorded = sparring_domain.suite.load_recordings(path, score=score)
    recorded.config.concurrency = IMPORT_CONCURRENCY
    return Order(
        Work(IMPORT_CONCURRENCY),
        lambda client: client.import_run(recorded.name, recorded.config, recorded.cases, recorded.recordings),
    )


def several(values: Iterable[str]) -> tuple[str, ...]:
    """One string stands for itself, not for its letters."""
    return (values,) if isinstance(values, str) else tuple(values)


def check_max_cost(dollars: float | None) -> None:
    if dollars is not None and not (isinstance(dollars, int | float) and 0 < dollars < math.inf):
        raise BadInput(f"max_cost is {dollars!r}; use a number of dollars above 0")


def _suite_order(
    source: Suite,
    selection: Selection,
    models: Models,
    judged_run: str,
    max_cost: float | None,
    is_local: bool,
    in_process: bool = False,
) -> Order:
    check_max_cost(max_cost)
    suite = sparring_domain.suite.load_suite(source, selection, for_judging=bool(judged_run), models=models)
    for warning in suite.warnings:
        logger.warning("%s", warning)
    runner = Runner()
    if is_local:
        suite.config.in_process |= in_process
        label = "<suite>" if isinstance(source, Mapping) else os.fspath(source)
        runner = check_local_setup(
            label, suite.config, suite.cases, suite.secrets, calls_agent=not judged_run
        )

    async def place(client: Client) -> Run:
        config = suite.config
        if not is_local:
            config = await client.store_keys(config, suite.secrets, calls_agent=not judged_run)
        suite_id = await client.save_suite(suite.name, config, suite.cases)
        return await client.create_run(suite_id, source=judged_run, max_cost=max_cost)

    return Order(Work(suite.config.concurrency, suite.secrets, runner=runner), place)


def _whole(name: str, number: int | None) -> int | None:
    if number is not None and type(number) is not int:
        raise BadInput(f"{name} is {number!r}; use a whole number")
    return number
