"""What a run would call and cost, worked out from its suite alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import starmap
from typing import Literal

from google.protobuf.message import Message

from sparring.v1.estimate_service_pb2 import RoleEstimate, RunEstimate
from sparring.v1.suite_pb2 import Agent, Case, ModelSettings, RunConfig
from sparring_domain.judging.answer import is_one_question
from sparring_domain.kinds import kind_module, kind_of
from sparring_providers.models.prices import estimate_nano_usd

Role = Literal["agent", "user", "judge"]
ROLES: tuple[Role, ...] = ("agent", "user", "judge")

# What cannot be known before the models speak.
ASSUMED_ROUNDS = 6
AGENT_REPLY_TOKENS = 120
USER_REPLY_TOKENS = 40
ROUND_TOKENS = USER_REPLY_TOKENS + AGENT_REPLY_TOKENS
USER_PROMPT_TOKENS = 300
JUDGE_PROMPT_TOKENS = 600
RUBRIC_TOKENS = 200
FINDING_TOKENS = 70
_BYTES_A_TOKEN = 4
# A photo, or a page or two. Its bytes say little.
_ATTACHMENT_TOKENS = 1500
_TOOL_TRAFFIC_TOKENS = 150
_PASSAGE_TOKENS = 200
_DEFAULT_METRICS = 8


class Estimator:
    """Adds up a run's calls, case by case. A kind of test adds its own with `estimate.add_case`."""

    def __init__(self, config: RunConfig) -> None:
        self._config = config
        self._counts = RunEstimate(verdicts=RoleEstimate())
        # All that each role asks of each model, by the model's serialized settings.
        self._calls = {role: defaultdict[bytes, RoleEstimate](RoleEstimate) for role in ROLES}

    def add_cases(self, cases: Iterable[Case]) -> None:
        for case in cases:
            self._counts.cases += 1
            if kind := kind_of(self._config, case).name:
                kind_module(kind, "estimate").add_case(self, self._config, case)
            else:
                self._add_plain_case(self._config, case)

    def total(self) -> RunEstimate:
        priced = {role: list(starmap(_priced, calls.items())) for role, calls in self._calls.items()}
        return _with_totals(copy(self._counts), priced)

    def add_conversations(self, case: Case, each_repetition: int = 1) -> int:
        """Counts the case's conversations. Returns how often the case is repeated."""
        repetitions = case.repetitions or self._config.repetitions
        self._counts.conversations += repetitions * each_repetition
        return repetitions

    def add_calls(self, role: Role, model: ModelSettings, count: int, prompt: int, completion: int) -> None:
        """`prompt` and `completion` are the tokens of one call."""
        if count:
            calls = self._calls[role][model.SerializeToString(deterministic=True)]
            _add(calls, count, count * prompt, count * completion)

    def add_verdicts(self, count: int, prompt: int, completion: int) -> None:
        """Calls that the judge and each member of its jury make."""
        _add(self._counts.verdicts, count, count * prompt, count * completion)
        for model in (self._config.judge.model, *self._config.judge.jury):
            self.add_calls("judge", model, count, prompt, completion)

    def _add_plain_case(self, config: RunConfig, case: Case) -> None:
        times = self.add_conversations(case)
        history = self.add_dialogue(config.agent, case, times)
        if config.HasField("judge"):
            metrics = len(config.judge.metrics) or _DEFAULT_METRICS
            self.add_verdicts(times, *judge_tokens(config, case, history, metrics))

    def add_dialogue(self, agent: Agent, case: Case, times: int) -> int:
        """The calls of the agent and the simulated user. Returns the tokens of the whole conversation."""
        simulator = self._config.user_simulator
        script = case.scripted_messages or simulator.scripted_messages
        has_persona = simulator.HasField("model") and simulator.mode != "scripted" and not script
        has_persona = has_persona and not is_one_question(case)
        free_rounds = (case.first_turn == "agent") + case.HasField("initial_message")
        if has_persona:
            rounds = case.max_turns or min(ASSUMED_ROUNDS, self._config.turn_limit)
            self._counts.open_ended += 0 if case.max_turns else times
        else:
            rounds = free_rounds + len(script)
            rounds = min(rounds, case.max_turns or rounds)

        history = self.add_rounds(agent, case, times, rounds)
        if has_persona and rounds > free_rounds:
            prompt = USER_PROMPT_TOKENS + tokens_in(case) + _mean_history(free_rounds, rounds)
            self.add_calls("user", simulator.model, times * (rounds - free_rounds), prompt, USER_REPLY_TOKENS)
        if agent.HasField("model") and (agent.tools or agent.mcp_servers):
            tool_calls = sum(not call.forbidden for call in case.expected_tool_calls)
            history += tool_calls * _TOOL_TRAFFIC_TOKENS
            prompt = tokens_in(agent) + history // 2
            self.add_calls("agent", agent.model, times * tool_calls, prompt, USER_REPLY_TOKENS)
        return history

    def add_rounds(self, agent: Agent, case: Case, times: int, rounds: int) -> int:
        """The agent's replies alone. Returns the tokens of the whole conversation."""
        prompt = tokens_in(agent) + tokens_in(case.agent_setup) + USER_REPLY_TOKENS + _mean_history(0, rounds)
        self.add_calls("agent", agent.model, times * rounds, prompt, AGENT_REPLY_TOKENS)
        return rounds * ROUND_TOKENS


def _mean_history(first_round: int, rounds: int) -> int:
    """The tokens that stand before a round, on average over the rounds from `first_round` on."""
    return (first_round + rounds - 1) * ROUND_TOKENS // 2


def estimate(config: RunConfig, cases: Iterable[Case]) -> RunEstimate:
    estimator = Estimator(config)
    estimator.add_cases(cases)
    return estimator.total()


def sum_of_estimates(estimates: Sequence[RunEstimate]) -> RunEstimate:
    """Of several runs of the same cases."""
    total = RunEstimate(cases=estimates[0].cases)
    for it in estimates:
        total.conversations += it.conversations
        total.open_ended += it.open_ended
        _add(total.verdicts, it.verdicts.calls, it.verdicts.prompt_tokens, it.verdicts.completion_tokens)
    return _with_totals(total, {role: [getattr(it, role) for it in estimates] for role in ROLES})


def tokens_in(message: Message) -> int:
    sizes = [len(it.content) for it in getattr(message, "attachments", ())]
    return (message.ByteSize() - sum(sizes)) // _BYTES_A_TOKEN + len(sizes) * _ATTACHMENT_TOKENS


def judge_tokens(config: RunConfig, case: Case, history: int, metrics: int) -> tuple[int, int]:
    """Of the prompt and the completion of one verdict."""
    prompt = JUDGE_PROMPT_TOKENS + metrics * RUBRIC_TOKENS + tokens_in(config.agent) + tokens_in(case)
    passages = config.judge.knowledge_base.passages * _PASSAGE_TOKENS
    return prompt + history + passages, (metrics + len(case.expected_outcomes) + 1) * FINDING_TOKENS


def _add(total: RoleEstimate, calls: int, prompt_tokens: int, completion_tokens: int) -> None:
    total.calls += calls
    total.prompt_tokens += prompt_tokens
    total.completion_tokens += completion_tokens


def _priced(settings: bytes, it: RoleEstimate) -> RoleEstimate:
    # One mean call is priced, since some prices step up with the length of a prompt.
    mean = it.prompt_tokens // it.calls, it.completion_tokens // it.calls
    model = ModelSettings.FromString(settings)
    if model.model and (nano := estimate_nano_usd(model, *mean)) is not None:
        it.cost_usd = nano * it.calls / 1e9
    return it


def _with_totals(total: RunEstimate, parts_by_role: dict[Role, list[RoleEstimate]]) -> RunEstimate:
    """A role's cost is known only if that of all its parts is."""
    total.assumed_rounds = ASSUMED_ROUNDS
    has_unpriced = False
    for role, parts in parts_by_role.items():
        summed = getattr(total, role)
        for it in parts:
            _add(summed, it.calls, it.prompt_tokens, it.completion_tokens)
        total.calls += summed.calls
        if all(it.HasField("cost_usd") for it in parts):
            summed.cost_usd = sum(it.cost_usd for it in parts)
            if summed.calls:
                total.estimated_cost_usd += summed.cost_usd
        else:
            has_unpriced = True
    total.cost_is_partial = has_unpriced and total.HasField("estimated_cost_usd")
    return total
