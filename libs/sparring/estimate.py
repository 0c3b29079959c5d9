"""What a run would call and cost, worked out from its suite alone."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from sparring.v1.suite_pb2 import Case, ModelSettings, RunConfig
from sparring_providers.models.prices import estimate_nano_usd

# What cannot be known before the models speak.
ASSUMED_ROUNDS = 6
_BYTES_A_TOKEN = 4
_AGENT_REPLY_TOKENS = 120
_USER_REPLY_TOKENS = 40
_TOOL_TRAFFIC_TOKENS = 150
_USER_PROMPT_TOKENS = 300
_JUDGE_PROMPT_TOKENS = 600
_RUBRIC_TOKENS = 200
_FINDING_TOKENS = 70
_PASSAGE_TOKENS = 200
_DEFAULT_METRICS = 8


@dataclass
class Spending:
    calls: int = 0
    prompt_tokens: int = 0
    completion_tokens: int = 0
    # None when no price is known.
    cost_usd: float | None = None

    def add(self, times: int, prompt_tokens: int, completion_tokens: int) -> None:
        self.calls += times
        self.prompt_tokens += times * prompt_tokens
        self.completion_tokens += times * completion_tokens

    def join(self, other: "Spending") -> None:
        self.calls += other.calls
        self.prompt_tokens += other.prompt_tokens
        self.completion_tokens += other.completion_tokens
        mine, theirs = self.cost_usd, other.cost_usd
        self.cost_usd = None if mine is None or theirs is None else mine + theirs

    def price(self, model: ModelSettings) -> None:
        if not self.calls:
            self.cost_usd = 0
        elif model.model:
            # One mean call is priced, since some prices step up with the length of a prompt.
            nano = estimate_nano_usd(
                model, self.prompt_tokens // self.calls, self.completion_tokens // self.calls
            )
            self.cost_usd = None if nano is None else nano * self.calls / 1e9


@dataclass
class Estimate:
    cases: int = 0
    conversations: int = 0
    # Conversations that only their simulated user ends, each taken as ASSUMED_ROUNDS long.
    open_ended: int = 0
    agent: Spending = field(default_factory=Spending)
    user: Spending = field(default_factory=Spending)
    judge: Spending = field(default_factory=Spending)
    # The part of the first judge's work that each of a jury repeats.
    verdicts: Spending = field(default_factory=Spending)

    @property
    def roles(self) -> dict[str, Spending]:
        return {"agent": self.agent, "user": self.user, "judge": self.judge}

    @property
    def unpriced(self) -> list[str]:
        return [role for role, spending in self.roles.items() if spending.cost_usd is None]

    @property
    def cost_usd(self) -> float | None:
        known = [it.cost_usd for it in self.roles.values() if it.calls and it.cost_usd is not None]
        return sum(known) if known else None


def estimate(config: RunConfig, cases: Iterable[Case]) -> Estimate:
    total = Estimate()
    for case in cases:
        (_add_scenario if case.HasField("scenario") else _add_case)(total, config, case)
    total.agent.price(config.agent.model)
    total.user.price(config.user_simulator.model)
    total.judge.price(config.judge.model)
    for juror in config.judge.jury:
        share = replace(total.verdicts)
        share.price(juror)
        total.judge.join(share)
    return total


def _add_scenario(total: Estimate, config: RunConfig, case: Case) -> None:
    from sparring_kinds.scenario.spec.calls import calls_of

    times, calls = case.repetitions or config.repetitions, calls_of(case, config)
    total.cases += 1
    total.conversations += times
    # On average, a call sees half of the conversation.
    history = calls.agent * (_USER_REPLY_TOKENS + _AGENT_REPLY_TOKENS) // 2
    agent_tokens = config.agent.ByteSize() // _BYTES_A_TOKEN
    total.agent.add(times * calls.agent, agent_tokens + history, _AGENT_REPLY_TOKENS)
    total.user.add(times * calls.user, _USER_PROMPT_TOKENS + history, _USER_REPLY_TOKENS)
    for spending, count in ((total.judge, calls.judge), (total.verdicts, calls.verdicts)):
        spending.add(times * count, _JUDGE_PROMPT_TOKENS + _RUBRIC_TOKENS + history, 2 * _FINDING_TOKENS)


def _add_case(total: Estimate, config: RunConfig, case: Case) -> None:
    times = case.repetitions or config.repetitions
    simulator = config.user_simulator
    script = case.scripted_messages or simulator.scripted_messages
    has_persona = simulator.HasField("model") and simulator.mode != "scripted" and not script
    free_rounds = (case.first_turn == "agent") + case.HasField("initial_message")
    rounds = (case.max_turns or ASSUMED_ROUNDS) if has_persona else free_rounds + len(script)
    rounds = min(rounds, case.max_turns or (config.turn_limit if has_persona else rounds))
    total.cases += 1
    total.conversations += times
    total.open_ended += times if has_persona and not case.max_turns else 0

    agent_tokens, case_tokens = (it.ByteSize() // _BYTES_A_TOKEN for it in (config.agent, case))
    setup_tokens, history = case.agent_setup.ByteSize() // _BYTES_A_TOKEN, 0
    for number in range(rounds):
        if has_persona and number >= free_rounds:
            total.user.add(times, _USER_PROMPT_TOKENS + case_tokens + history, _USER_REPLY_TOKENS)
        history += _USER_REPLY_TOKENS
        total.agent.add(times, agent_tokens + setup_tokens + history, _AGENT_REPLY_TOKENS)
        history += _AGENT_REPLY_TOKENS
    if config.agent.HasField("model") and config.agent.tools:
        tool_calls = sum(not call.forbidden for call in case.expected_tool_calls)
        history += tool_calls * _TOOL_TRAFFIC_TOKENS
        total.agent.add(times * tool_calls, agent_tokens + history // 2, _USER_REPLY_TOKENS)
    if case.HasField("benchmark"):
        from sparring_kinds.benchmark.evaluators import asks_judge

        # A test with tools is taken to call one.
        total.agent.add(times * bool(case.agent_setup.tools), case_tokens + history, _AGENT_REPLY_TOKENS)
        total.judge.add(times * asks_judge(case.benchmark.evaluator), case_tokens + history, _FINDING_TOKENS)
    elif config.HasField("judge") and (case.red_team.judged or not case.HasField("red_team")):
        metrics = 1 if case.red_team.judged else len(config.judge.metrics) or _DEFAULT_METRICS
        prompt = _JUDGE_PROMPT_TOKENS + metrics * _RUBRIC_TOKENS + agent_tokens + case_tokens + history
        prompt += config.judge.knowledge_base.passages * _PASSAGE_TOKENS
        findings = (metrics + len(case.expected_outcomes) + 1) * _FINDING_TOKENS
        total.judge.add(times, prompt, findings)
        total.verdicts.add(times * (not case.red_team.judged), prompt, findings)
