"""Plans a battle between the agents of several suites."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from sparring.errors import BadInput
from sparring.sdk.backend import LocalWork
from sparring.sdk.connection import Connection
from sparring.sdk.local_setup import check_local_setup
from sparring.sdk.options import SuiteSource, checked_cost, label_of, selection_of, whole_number
from sparring.sdk.plans import RunPlan, load_agent_suite
from sparring.v1.battle_pb2 import BattlePlan, BattleRules
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_pb2 import Contender, RunConfig
from sparring_domain.agents.preparation import adapter_class
from sparring_domain.suite import load_suite
from sparring_domain.suite.mocks import case_mock_faults, refuse_agent_mocks
from sparring_kinds.battle.spec import (
    ADVERSARIAL,
    MOST_CONTENDERS,
    BadBattle,
    battle_config,
    rename_inline_keys,
)
from sparring_providers.models.errors import CallFailed
from sparring_runtime.text import pack, readable


@dataclass(kw_only=True)
class BattleRunPlan(RunPlan):
    """`config` is the one that the services will make from the contenders' saved suites."""

    first_config: RunConfig
    challenger_labels: Sequence[str]

    def local_work(self) -> LocalWork:
        """Checks each suite's part alone, so that a problem names the right file."""
        config, in_process = self.config, self.config.in_process
        first = RunConfig(
            agent=config.agent,
            user_simulator=config.user_simulator,
            judge=config.judge,
            environment=config.environment if config.HasField("environment") else None,
            in_process=in_process,
        )
        played = () if config.battle.rules.mode == ADVERSARIAL else self.cases
        runner = check_local_setup(self.label, first, played, self.secrets, calls_agent=True)
        for label, it in zip(self.challenger_labels, config.battle.contenders[1:], strict=True):
            part = RunConfig(agent=it.agent, in_process=in_process)
            check_local_setup(label, part, (), self.secrets, calls_agent=True, runner=runner)
        return LocalWork(config.concurrency, self.secrets, runner=runner)

    async def save(self, connection: Connection) -> str:
        contenders = self.config.battle.contenders
        for it in () if connection.is_local else contenders:
            try:
                adapter_class(it.agent, local=False)
            except CallFailed as error:
                raise BadInput(f"{readable(it.name)}: {error}") from None
        for it in contenders[1:]:
            config = RunConfig(agent=it.agent, suite_path=it.suite_path)
            suite_id = await connection.save_suite(it.name, config, (), self.secrets)
            self.request.battle.challengers.add(suite_id=suite_id)
        return await connection.save_suite(self.name, self.first_config, self.cases, self.secrets)


def plan_battle(sources: Sequence[SuiteSource], options: Mapping[str, Any]) -> BattleRunPlan:
    """The first suite gives the cases, the user and the judge. The others need only an agent."""
    if not all(isinstance(it, str | os.PathLike | Mapping) for it in sources):
        raise BadInput("give each suite as an argument of its own, as a path or a map")
    if not 2 <= len(sources) <= MOST_CONTENDERS:
        raise BadInput(f"a battle is between 2 and {MOST_CONTENDERS} suites, not {len(sources)}")
    max_cost = checked_cost(options.get("max_cost"))
    rules = BattleRules(
        mode=pack(options.get("mode") or ""), turns=whole_number("turns", options.get("turns"), 2)
    )
    first = load_suite(sources[0], selection_of(options))
    suites = [first, *(load_agent_suite(it, {}) for it in sources[1:])]
    first.config.in_process = bool(options.get("in_process")) or any(it.config.in_process for it in suites)
    labels = [label_of(source) for source in sources]
    names = [suite.name for suite in suites]
    if len(set(names)) < len(names):
        # One suite is often a copy of another, name and all.
        names = _file_names(sources, names)
    contenders, secrets = [], dict(first.secrets)
    for index, (label, name, suite) in enumerate(zip(labels, names, suites, strict=True)):
        refuse_agent_mocks(suite.config.agent, label)
        contender = Contender(name=name, agent=suite.config.agent)
        if index:
            for case in first.cases:
                for _, cause in case_mock_faults(case, suite.config.agent):
                    raise BadInput(f'{label}: the case "{case.name}" of {labels[0]} {cause}')
            contender.suite_path = suite.config.suite_path
            secrets |= rename_inline_keys(contender.agent, suite.secrets, index)
        contenders.append(contender)
    try:
        config = battle_config(first.config, contenders, rules)
    except BadBattle as error:
        where = "" if error.field.startswith("battle.") else f"{labels[0]}: "
        raise BadInput(f"{where}{error.field.rpartition('.')[2]} {error.cause}") from None
    return BattleRunPlan(
        label=labels[0],
        name=config.battle.contenders[0].name,
        config=config,
        cases=first.cases,
        secrets=secrets,
        warnings=first.warnings,
        request=CreateRunRequest(battle=BattlePlan(rules=config.battle.rules), max_cost_usd=max_cost),
        first_config=first.config,
        challenger_labels=labels[1:],
    )


def _file_names(sources: Sequence[SuiteSource], names: Sequence[str]) -> list[str]:
    paths = [None if isinstance(it, Mapping) else PurePath(os.path.abspath(it)) for it in sources]
    stems = [pack(path.stem) if path else name for path, name in zip(paths, names, strict=True)]
    folders = [pack(path.parent.name) if path else name for path, name in zip(paths, names, strict=True)]
    return folders if len(set(folders)) == len(paths) > len(set(stems)) else stems
