"""Whose agent goes on with a conversation: a suite's, or that of the run itself."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import sparring_domain.suite
from sparring.errors import BadInput
from sparring.local_work import Work, check_local_setup, with_kept_names, written_keys
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_providers.user_code.runner import Runner

if TYPE_CHECKING:
    from sparring.client import Client

SuiteSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

_EVERY_CASE = sparring_domain.suite.Selection(statuses=("active", "draft", "archived"))
_LARGEST_NUMBER = 2**31 - 1


@dataclass(frozen=True)
class Setting:
    work: Work
    suite: "sparring_domain.suite.Suite | None"
    is_local: bool

    async def suite_id(self, client: "Client") -> str:
        """Saves the suite. Empty for the run's own settings."""
        if (suite := self.suite) is None:
            return ""
        config = suite.config
        if not self.is_local:
            config = await client.store_keys(config, suite.secrets, calls_agent=True)
        return await client.save_suite(suite.name, config, suite.cases)


def of_suite(source: SuiteSource, *, is_local: bool, calls_agent: bool = True) -> Setting:
    """The suite needs an agent, and no cases."""
    suite = sparring_domain.suite.load_suite(source, _EVERY_CASE, for_judging=True)
    label = "<suite>" if isinstance(source, Mapping) else os.fspath(source)
    if not suite.config.HasField("agent"):
        raise BadInput(f"{label}: agent is missing; give it an endpoint, a model or a python function")
    runner = Runner()
    if is_local and calls_agent:
        runner = check_local_setup(label, suite.config, (), suite.secrets, calls_agent=True)
    return Setting(Work(suite.config.concurrency, suite.secrets, runner=runner), suite, is_local)


def of_run(run: Run, warn: Callable[[str], None], *, is_local: bool) -> Setting:
    if not is_local:
        return Setting(Work(), None, is_local)
    if not run.config.agent.WhichOneof("kind"):
        raise BadInput(f"run {run.id} has no agent to call; give a suite that has one")
    keys = written_keys(run, warn)
    called = RunConfig(
        agent=run.config.agent,
        judge=run.config.judge if run.config.HasField("judge") else None,
        in_process=run.config.in_process,
    )
    runner = check_local_setup(f"run {run.id}", called, (), with_kept_names(run, keys), calls_agent=True)
    return Setting(Work(run.config.concurrency, keys, runner=runner), None, is_local)


def whole_number(name: str, number: int, least: int) -> int:
    if type(number) is not int or not least <= number <= _LARGEST_NUMBER:
        raise BadInput(f"{name} is {number!r}; use a whole number, from {least}")
    return number
