"""How each kind of test is decided: by `async def decide(context)` in its `judge` module."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from sparring.v1.conversation_pb2 import Usage, Verdict
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.judging.judge_call import JudgeCall
from sparring_providers.models.client import ModelClient
from sparring_providers.models.stopwatch import Stopwatch


@dataclass(frozen=True)
class JudgingContext:
    """What is needed to judge one conversation."""

    config: RunConfig
    case: Case
    conversation: ConversationRecorded
    client: ModelClient
    stopwatch: Stopwatch
    # Every call is added to it, so that judging that fails still shows what it spent.
    usage: Usage
    # Decides it as a plain conversation, by its checks, outcomes and metrics.
    as_usual: Callable[["JudgingContext"], Awaitable[Verdict]]

    def judge_call(self) -> JudgeCall:
        return JudgeCall(self.client, self.config.judge.model, self.stopwatch, self.usage)
