"""Builds a battle's config, and lists its pairs and conversations."""

from collections.abc import Mapping, Sequence
from copy import copy
from itertools import combinations

from sparring.v1.battle_pb2 import BattleRules
from sparring.v1.suite_pb2 import Agent, Battle, Case, Contender, RunConfig
from sparring_domain.suite.bad_input import quoted

COMPARISON, ADVERSARIAL = MODES = ("comparison", "adversarial")
DEFAULT_TURNS = 10
MOST_TURNS = 200
MOST_CONTENDERS = 10
_LONGEST_NAME = 100
_LONGEST_RUN_NAME = 240
_AGENTS_KEY = "SPARRING_INLINE_AGENT_"


class BadBattle(Exception):
    """`field` is CreateRunRequest's."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(f"{field} {cause}")
        self.field = field
        self.cause = cause


def battle_config(host: RunConfig, contenders: Sequence[Contender], rules: BattleRules) -> RunConfig:
    """The user and judge are `host`'s. Raises BadBattle."""
    check_size(len(contenders))
    if not host.HasField("judge"):
        raise BadBattle("config.judge", "is missing; a battle needs a judge to choose between the agents")
    if rules.mode == ADVERSARIAL and host.HasField("environment"):
        raise BadBattle("config.environment", f'is for one agent; use the mode "{COMPARISON}", or remove it')
    config = copy(host)
    config.battle.CopyFrom(Battle(contenders=contenders, rules=_settled(rules)))
    names = distinct([it.name for it in contenders])
    for contender, name in zip(config.battle.contenders, names, strict=True):
        contender.name = name
    # Review is of a pass or a fail, and a battle gives neither.
    config.ClearField("review")
    config.judge.ClearField("jury")
    if rules.mode == ADVERSARIAL:
        config.ClearField("user_simulator")
    return config


def check_size(contenders: int) -> None:
    if not 2 <= contenders <= MOST_CONTENDERS:
        cause = f"must make from 2 to {MOST_CONTENDERS} agents in all, not {contenders}"
        raise BadBattle("battle.challengers", cause)


def distinct(names: Sequence[str]) -> list[str]:
    """A name that is taken gets a number."""
    given: list[str] = []
    for name in names:
        stem = candidate = " ".join(name.split())[:_LONGEST_NAME] or "agent"
        number = 1
        while candidate in given:
            number += 1
            candidate = f"{stem} ({number})"
        given.append(candidate)
    return given


def rename_inline_keys(agent: Agent, inline_secrets: Mapping[str, str], place: int) -> dict[str, str]:
    """Renames in `agent` the keys that were written in its suite, since every suite names its own alike."""
    from google.protobuf import text_format

    text, renamed = text_format.MessageToString(agent), {}
    for name, value in inline_secrets.items():
        if name.startswith(_AGENTS_KEY):
            own = name.replace(_AGENTS_KEY, f"SPARRING_INLINE_CONTENDER_{place + 1}_", 1)
            text, renamed[own] = text.replace(f"${{{name}}}", f"${{{own}}}"), value
    agent.CopyFrom(text_format.Parse(text, Agent()))
    return renamed


def battle_name(battle: Battle) -> str:
    return " vs ".join(it.name for it in battle.contenders)[:_LONGEST_RUN_NAME]


def pairs(battle: Battle) -> list[tuple[int, int]]:
    """By the contenders' places, in the order of a verdict's pairings."""
    return list(combinations(range(len(battle.contenders)), 2))


def bouts(battle: Battle) -> dict[int, tuple[int, ...]]:
    """By `Turn.bout`, the contenders in each conversation of a case, the opener first."""
    seatings: list[tuple[int, ...]] = [(place,) for place in range(len(battle.contenders))]
    if battle.rules.mode == ADVERSARIAL:
        seatings = [seats for pair in pairs(battle) for seats in (pair, pair[::-1])]
    return dict(enumerate(seatings, 1))


def topic_of(case: Case) -> str:
    """What two agents who talk to each other are given to start from."""
    script = case.scripted_messages[0] if case.scripted_messages else ""
    return case.initial_message or script or case.description or case.persona.description or case.name


def _settled(rules: BattleRules) -> BattleRules:
    if rules.mode not in ("", *MODES):
        raise BadBattle(
            "battle.rules.mode", f'is {quoted(rules.mode)}; use "{COMPARISON}" or "{ADVERSARIAL}"'
        )
    if rules.mode != ADVERSARIAL:
        if rules.turns:
            raise BadBattle("battle.rules.turns", f'is for the mode "{ADVERSARIAL}"; a case has max_turns')
        return BattleRules(mode=COMPARISON)
    if rules.turns and not 2 <= rules.turns <= MOST_TURNS:
        raise BadBattle("battle.rules.turns", f"is {rules.turns}; use from 2 to {MOST_TURNS}")
    return BattleRules(mode=ADVERSARIAL, turns=rules.turns or DEFAULT_TURNS)
