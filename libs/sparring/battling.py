"""Prepares a battle between the agents of several suites, for the command line and the SDK alike."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from sparring.errors import BadInput
from sparring.v1.battle_pb2 import BattlePlan, BattleRules
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_pb2 import Case, Contender, RunConfig
from sparring_domain.suite import Selection, load_suite
from sparring_domain.suite.mocks import case_mock_faults, refuse_agent_mocks
from sparring_kinds.battle.spec import ADVERSARIAL, MOST_CONTENDERS, BadBattle, battle_config, keys_apart
from sparring_providers.models.preflight import NO_PYTHON_ON_A_SERVER
from sparring_runtime.text import pack, readable

if TYPE_CHECKING:
    from sparring.client import Client

Source = str | os.PathLike[str] | Mapping[str, Any]

_LARGEST_NUMBER = 2**31 - 1


@dataclass(frozen=True)
class Card:
    """Who meets whom, and on what."""

    # The same as the services will make, for checks and estimates.
    config: RunConfig
    cases: Sequence[Case]
    secrets: Mapping[str, str]
    warnings: list[str]
    # The first suite's own.
    host: RunConfig

    def parts(self) -> list[tuple[RunConfig, Sequence[Case]]]:
        """What is called of each suite, so that a problem is laid at the right file."""
        config = self.config
        first = RunConfig(agent=config.agent, user_simulator=config.user_simulator, judge=config.judge)
        first.in_process = config.in_process
        others = config.battle.contenders[1:]
        played = () if config.battle.rules.mode == ADVERSARIAL else self.cases
        return [
            (first, played),
            *((RunConfig(agent=it.agent, in_process=config.in_process), ()) for it in others),
        ]

    async def request(self, client: "Client", max_cost: float | None, *, is_local: bool) -> CreateRunRequest:
        async def save(name: str, config: RunConfig, cases: Sequence[Case]) -> str:
            if not is_local:
                config = await client.store_keys(config, self.secrets, calls_agent=True)
            return await client.save_suite(name, config, cases)

        first, *others = self.config.battle.contenders
        for it in () if is_local else (first, *others):
            if it.agent.HasField("python"):
                raise BadInput(f"{readable(it.name)}: {NO_PYTHON_ON_A_SERVER}")
        plan = BattlePlan(rules=self.config.battle.rules)
        for it in others:
            config = RunConfig(agent=it.agent, suite_path=it.suite_path)
            plan.challengers.add(suite_id=await save(it.name, config, ()))
        suite_id = await save(first.name, self.host, self.cases)
        return CreateRunRequest(suite_id=suite_id, battle=plan, max_cost_usd=max_cost)


def prepare_card(
    sources: Sequence[Source], selection: Selection, mode: str, turns: int | None, *, in_process: bool = False
) -> Card:
    """The first suite gives the cases, the user and the judge. The others need only an agent."""
    if not 2 <= len(sources) <= MOST_CONTENDERS:
        raise BadInput(f"a battle is between 2 and {MOST_CONTENDERS} suites, not {len(sources)}")
    if turns is not None and (type(turns) is not int or not 0 < turns <= _LARGEST_NUMBER):
        raise BadInput(f"turns is {turns!r}; use a whole number from 2")
    host = load_suite(sources[0], selection)
    suites = [host, *(load_suite(it, for_judging=True) for it in sources[1:])]
    host.config.in_process = in_process or any(it.config.in_process for it in suites)
    labels = [label_of(source) for source in sources]
    names = [suite.name for suite in suites]
    if len(set(names)) < len(names):
        # One suite is often a copy of another, name and all.
        names = _file_names(sources, names)
    contenders, secrets = [], dict(host.secrets)
    for place, (label, name, suite) in enumerate(zip(labels, names, suites, strict=True)):
        if not suite.config.HasField("agent"):
            raise BadInput(f"{label}: agent is missing; give it an endpoint, a model or a python function")
        refuse_agent_mocks(suite.config.agent, label)
        for case in host.cases if place else ():
            for _, cause in case_mock_faults(case, suite.config.agent):
                raise BadInput(f'{label}: the case "{case.name}" of {labels[0]} {cause}')
        contender = Contender(name=name, agent=suite.config.agent)
        if place:
            contender.suite_path = suite.config.suite_path
            secrets |= keys_apart(contender.agent, suite.secrets, place)
        contenders.append(contender)
    try:
        config = battle_config(host.config, contenders, BattleRules(mode=pack(mode), turns=turns))
    except BadBattle as error:
        where = "" if error.field.startswith("battle.") else f"{labels[0]}: "
        raise BadInput(f"{where}{error.field.rpartition('.')[2]} {error.cause}") from None
    return Card(config, host.cases, secrets, host.warnings, host.config)


def label_of(source: Source) -> str:
    return "<suite>" if isinstance(source, Mapping) else os.fspath(source)


def _file_names(sources: Sequence[Source], names: Sequence[str]) -> list[str]:
    paths = [None if isinstance(it, Mapping) else PurePath(os.path.abspath(it)) for it in sources]
    stems = [pack(path.stem) if path else name for path, name in zip(paths, names, strict=True)]
    folders = [pack(path.parent.name) if path else name for path, name in zip(paths, names, strict=True)]
    return folders if len(set(folders)) == len(paths) > len(set(stems)) else stems
