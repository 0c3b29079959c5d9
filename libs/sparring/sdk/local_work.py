"""What it takes to hold a run in this process, for a command and for the SDK alike."""

import asyncio
import json
import os
import secrets
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sparring.errors import BadInput
from sparring_domain.suite.run_kinds import RUN_KINDS
from sparring_providers.user_code.runner import Runner

if TYPE_CHECKING:
    from sparring.v1.run_pb2 import Run
    from sparring.v1.suite_pb2 import Case, RunConfig
    from sparring_ops.embedded import Embedded
    from sparring_providers.models.secrets import Secrets
    from sparring_runtime.hosting.host import Host

# Replaying calls nobody, so the only reason to hold back is memory.
IMPORT_CONCURRENCY = 100
_PATIENCE_SECONDS = 30
_DRAIN_SECONDS = 10


@dataclass(frozen=True)
class LocalWork:
    """What local services need in order to hold a run."""

    concurrency: int = 1
    inline_secrets: Mapping[str, str] = field(default_factory=dict, repr=False)
    owner: str = field(default_factory=lambda: secrets.token_hex(8))
    awaits_resume: bool = False
    # Runs its Python agent and checks. `check_local_setup` gives one that is loading them.
    runner: Runner = field(default_factory=Runner, repr=False)


@asynccontextmanager
async def hosting(home: "Embedded", services: Sequence[str], work: LocalWork | None) -> AsyncIterator["Host"]:
    """Without `work`, the services only answer questions."""
    held = work or LocalWork()
    starting = home.hosting(
        services,
        owner=held.owner,
        takes_work=work is not None,
        awaits_resume=held.awaits_resume,
        slots=held.concurrency,
        inline_secrets=held.inline_secrets,
        patience_seconds=_patience_seconds(),
        drain_seconds=_DRAIN_SECONDS,
    )
    try:
        if held.runner.is_started and (problems := await asyncio.to_thread(held.runner.load_problems)):
            raise BadInput("\n".join(problems))
        async with AsyncExitStack() as stack:
            with held.runner.in_use():
                host = await stack.enter_async_context(starting)
            yield host
    finally:
        if held.runner.is_started:
            await asyncio.to_thread(held.runner.close)


def check_local_setup(
    source: str,
    config: "RunConfig",
    cases: Iterable["Case"],
    inline_secrets: Mapping[str, str],
    *,
    calls_agent: bool,
    runner: Runner | None = None,
) -> Runner:
    """Refuses a run that could only fail, before any service is started or anything is paid for.

    The run's Python goes on loading while the servers start. Put the runner in the run's `LocalWork`, and
    `hosting` refuses what cannot be loaded. A battle's later suites join the `runner` of the first.
    """
    from sparring_providers.models.secrets import Secrets

    keys = Secrets(os.environ, inline_secrets, local=True)
    runner = runner or Runner(keys.scrub, in_process=config.in_process)
    try:
        agents = [config.agent, *(it.agent for it in config.battle.contenders)] if calls_agent else []
        for agent in agents:
            if agent.HasField("python"):
                runner.preload("agent", agent.python, f"{source}: the Python agent cannot be used")
        if problems := _setup_problems(config, _preloading(source, cases, runner), keys, calls_agent):
            raise BadInput("\n".join([*runner.load_problems(), *(f"{source}: {it}" for it in problems)]))
    except BaseException:
        runner.close()
        raise
    return runner


def _preloading(source: str, cases: Iterable["Case"], runner: Runner) -> Iterator["Case"]:
    for case in cases:
        for place, check in enumerate(case.checks):
            if check.type == "python":
                label = f'{source}: case "{case.name}", checks[{place}]: the python check cannot be used'
                runner.preload("check", json.loads(check.value_json), label)
        yield case


def _setup_problems(
    config: "RunConfig", cases: Iterable["Case"], keys: "Secrets", calls_agent: bool
) -> list[str]:
    from sparring.v1.suite_pb2 import RunConfig
    from sparring_domain.judging import preflight as judge
    from sparring_providers.models import preflight as models

    called = config if calls_agent else RunConfig(judge=config.judge)
    problems = models.setup_problems(called, keys)
    following: list[Case] = []

    def noted(case: "Case") -> "Case":
        if calls_agent and case.HasField("scenario"):
            following.append(case)
        return case

    problems += judge.setup_problems(config, map(noted, cases), local=True)
    if following:
        from sparring_kinds.scenario.spec import calls

        problems += calls.setup_problems(following, keys)
    return problems


def work_to_resume(
    run: "Run", warn: Callable[[str], None], known_secrets: Mapping[str, str] | None
) -> LocalWork:
    if run.HasField("transcripts_erased_at"):
        raise BadInput(f"run {run.id} cannot be resumed: its transcripts were erased")
    if not run.owner:
        raise BadInput(
            f"run {run.id} belongs to `sparring up`; start that, and set SPARRING_SERVER as it says"
        )
    keys = known_secrets or written_keys(run, warn)
    calls_agent = RUN_KINDS[run.kind].calls_agent
    runner = check_local_setup(
        f"run {run.id}", run.config, (), with_kept_names(run, keys), calls_agent=calls_agent
    )
    return LocalWork(run.config.concurrency, keys, run.owner, awaits_resume=True, runner=runner)


def with_kept_names(run: "Run", keys: Mapping[str, str]) -> dict[str, str]:
    """For checking a run's set-up. The catalogue's keys need no variable, since workers fetch them."""
    from sparring_providers.models.secrets import KEPT_PREFIX, names_in

    return {name: name for name in names_in(str(run.config)) if name.startswith(KEPT_PREFIX)} | dict(keys)


def has_nothing_to_resume(run: "Run", *, errors: bool) -> bool:
    is_done = run.status == "completed" and not (errors and run.progress.errors)
    # An erased run is refused, as on a server.
    return is_done and not run.HasField("transcripts_erased_at")


def written_keys(run: "Run", warn: Callable[[str], None]) -> dict[str, str]:
    """Keys written in the suite were never stored, so they are read from its file again."""
    import sparring_domain.suite

    if b"${SPARRING_INLINE_" not in run.config.SerializeToString():
        return {}
    try:
        keys = sparring_domain.suite.load_suite(run.config.suite_path, for_judging=True).secrets
        for place, contender in enumerate(run.config.battle.contenders):
            if b"${SPARRING_INLINE_CONTENDER_" in contender.SerializeToString() and run.kind == "simulated":
                from sparring_kinds.battle.spec import keys_apart

                suite = sparring_domain.suite.load_suite(contender.suite_path, for_judging=True)
                keys |= keys_apart(suite.config.agent, suite.secrets, place)
        return keys
    except sparring_domain.suite.BadInput as error:
        # The check that follows names each key that is then missing; it can be given in the environment.
        warn(f"warning: the suite's keys cannot be read again: {error.problems[0]}")
        return {}


def _patience_seconds() -> float:
    setting = os.environ.get("SPARRING_PATIENCE_SECONDS") or str(_PATIENCE_SECONDS)
    if not (setting.isdecimal() and int(setting)):
        raise BadInput(f'SPARRING_PATIENCE_SECONDS is "{setting}"; use a whole number of seconds, from 1')
    return int(setting)
