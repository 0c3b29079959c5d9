"""The checks that come before a run in this process, and the keys that it needs."""

import json
import logging
import os
from collections.abc import Mapping, Sequence

import sparring_domain.suite
from sparring.errors import BadInput
from sparring.sdk.backend import LocalWork
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import Agent, Case, RunConfig
from sparring_domain import kinds
from sparring_domain.suite.run_kinds import RUN_KINDS
from sparring_domain.suite.suite_checks import written_checks
from sparring_providers.models.secrets import KEPT_PREFIX, Secrets, names_in
from sparring_providers.user_code.runner import Runner, is_object
from sparring_runtime.text import unpack

logger = logging.getLogger("sparring.sdk")


def check_local_setup(
    source: str,
    config: RunConfig,
    cases: Sequence[Case],
    inline_secrets: Mapping[str, str],
    *,
    calls_agent: bool,
    runner: Runner | None = None,
) -> Runner:
    """Refuses a run that could only fail, before any service is started or anything is paid for.

    The run's Python goes on loading while the servers start. Put the runner in the run's `LocalWork`, and
    `connect` refuses what cannot be loaded. A battle's later suites join the `runner` of the first.
    """
    keys = Secrets(os.environ, inline_secrets, local=True)
    runner = runner or Runner(keys.scrub, in_process=config.in_process or is_object(config.agent.python))
    try:
        agents = [config.agent, *(it.agent for it in config.battle.contenders)] if calls_agent else []
        for agent in agents:
            if agent.HasField("python"):
                _preload_agent(source, agent, cases, runner, config.in_process)
        for place, check in written_checks(config, cases):
            if check.type == "python":
                label = f"{source}: {place}: the python check cannot be used"
                runner.preload("check", json.loads(check.value_json), label, config.agent.interpreter)
        problems = _setup_problems(config, cases, keys, calls_agent)
        if config.HasField("environment") and not problems:
            from sparring_domain.environments.preflight import environment_problems
            from sparring_domain.suite.state_rules import calls_to_replay

            naming = cases if calls_agent else calls_to_replay(cases, config)
            problems = environment_problems(source, config, naming, keys, runner)
        if problems:
            raise BadInput("\n".join([*runner.load_problems(), *(f"{source}: {it}" for it in problems)]))
    except BaseException:
        runner.close()
        raise
    return runner


def _preload_agent(
    source: str, agent: Agent, cases: Sequence[Case], runner: Runner, in_process: bool
) -> None:
    from sparring_domain.agents.python_mocks import mocked_tools

    if agent.interpreter and (in_process or is_object(agent.python)):
        raise BadInput(f"{source}: agent.interpreter cannot be used for an agent that runs in this process")
    label = f"{source}: the Python agent cannot be used"
    runner.preload("agent", agent.python, label, agent.interpreter, mocked_tools(agent, cases))


def _setup_problems(config: RunConfig, cases: Sequence[Case], keys: Secrets, calls_agent: bool) -> list[str]:
    from sparring_domain.agents import preflight as models
    from sparring_domain.judging import preflight as judge

    return [
        *models.setup_problems(config if calls_agent else RunConfig(judge=config.judge), keys),
        *judge.setup_problems(config, cases, local=True),
        *kinds.setup_problems(cases if calls_agent else (), keys),
    ]


def work_to_resume(run: Run, known_secrets: Mapping[str, str] | None) -> LocalWork:
    if run.HasField("transcripts_erased_at"):
        raise BadInput(f"run {run.id} cannot be resumed: its transcripts were erased")
    if not run.owner:
        raise BadInput(
            f"run {run.id} belongs to `sparring up`; start that, and set SPARRING_SERVER as it says"
        )
    keys = known_secrets or written_keys(run)
    calls_agent = RUN_KINDS[run.kind].calls_agent
    runner = check_local_setup(
        f"run {run.id}", run.config, (), with_kept_names(run, keys), calls_agent=calls_agent
    )
    return LocalWork(run.config.concurrency, keys, run.owner, awaits_resume=True, runner=runner)


def with_kept_names(run: Run, keys: Mapping[str, str]) -> dict[str, str]:
    """`keys`, with placeholders for the catalogue's keys, which workers fetch and so need no variable."""
    return {name: name for name in names_in(str(run.config)) if name.startswith(KEPT_PREFIX)} | dict(keys)


def written_keys(run: Run) -> dict[str, str]:
    """Keys written in the suite were never stored, so they are read from its file again.

    That may have been edited since, so a key is taken only for the address that it is written beside now.
    """
    if b"${SPARRING_INLINE_" not in run.config.SerializeToString():
        return {}
    try:
        cell = sparring_domain.suite.Selection(cells=[unpack(run.cell.name)] if run.cell.name else ())
        suite = sparring_domain.suite.load_matrix(run.config.suite_path, cell, for_judging=True)[0]
        keys, written = dict(suite.secrets), key_uses(suite.config)
        for index, contender in enumerate(run.config.battle.contenders):
            if b"${SPARRING_INLINE_CONTENDER_" in contender.SerializeToString() and run.kind == "simulated":
                from sparring_kinds.battle.spec import rename_inline_keys

                suite = sparring_domain.suite.load_suite(contender.suite_path, for_judging=True)
                keys |= rename_inline_keys(suite.config.agent, suite.secrets, index)
                written |= key_uses(RunConfig(agent=suite.config.agent))
    except sparring_domain.suite.BadInput as error:
        # The check that follows names each key that is then missing; it can be given in the environment.
        logger.warning("warning: the suite's keys cannot be read again: %s", error.problems[0])
        return {}
    for name in sorted({name for name, _ in key_uses(run.config) - written} & keys.keys()):
        logger.warning("warning: %s is not taken from the suite, where it now has another address", name)
        del keys[name]
    return keys


def key_uses(config: RunConfig) -> set[tuple[str, str]]:
    """Each written key's name, and where it is sent."""
    from sparring_domain.suite.credentials import credential_slots
    from sparring_domain.suite.inline_secrets import BASELINE_PREFIX, INLINE_PREFIX

    environment = Secrets(os.environ, {}, local=True)
    return {
        (name, slot.destination(environment).replace(BASELINE_PREFIX, INLINE_PREFIX))
        for slot in credential_slots(config)
        for name in names_in(slot.value)
        if name.startswith(INLINE_PREFIX)
    }
