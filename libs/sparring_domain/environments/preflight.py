"""Finds, before a local run is made, what would spoil each conversation in its environment."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.environments.kinds.options import PythonEnvironment
from sparring_domain.environments.opening import environment_of, open_environment
from sparring_domain.environments.tool_names import unknown_tools
from sparring_domain.suite import limits
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_providers.user_code.runner import Runner, is_object

_REF = ConversationRef(conversation_id="0" * 32)


def environment_problems(
    source: str, config: RunConfig, cases: Sequence[Case], secrets: Secrets, runner: Runner
) -> list[str]:
    """Starts to load a Python class. If any case names a tool, one instance is opened to list its tools."""
    try:
        kind = environment_of(config, secrets)
        for check in kind.setup_checks(secrets):
            check()
    except (CallFailed, ValueError) as problem:
        return [str(problem)]
    if isinstance(kind, PythonEnvironment):
        if kind.interpreter and (
            config.in_process or is_object(kind.python) or is_object(config.agent.python)
        ):
            return ["environment.interpreter cannot be used for a class that runs in this process"]
        label = f"{source}: the environment cannot be used"
        runner.preload("environment", kind.python, label, kind.interpreter or config.agent.interpreter)
    if not (naming := [it for it in cases if it.expected_tool_calls or it.faults or it.user_calls]):
        return []
    # The caller's thread may have a running loop.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, _unknown_tools(config, naming, secrets, runner)).result()


async def _unknown_tools(
    config: RunConfig, cases: Sequence[Case], secrets: Secrets, runner: Runner
) -> list[str]:
    """Tools may depend on the case, so one that seems to name an unknown tool is given its own instance."""
    problems: list[str] = []
    environment = None
    with runner.in_use():
        async with ModelClient(secrets) as client:
            for case in cases:
                if environment and not any(unknown_tools(case, config, environment)):
                    continue
                try:
                    async with open_environment(_REF, config, case, client) as environment:
                        problems += unknown_tools(case, config, environment)
                except EnvironmentFailed:
                    # That is an error of each conversation that meets it, and is reported there.
                    break
                if len(problems) >= limits.PROBLEMS_SHOWN:
                    break
    return problems
