"""How each kind of test is decided: a module of the kind's name, with `async def decide(trial)`."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from sparring.v1.conversation_pb2 import Usage, Verdict
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_providers.models.stopwatch import Stopwatch

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


@dataclass(frozen=True)
class JudgingContext:
    """One conversation before the judge."""

    config: RunConfig
    case: Case
    conversation: ConversationRecorded
    client: "ModelClient"
    stopwatch: Stopwatch
    # Every call is added to it, so that a trial that fails still shows what it spent.
    usage: Usage
    # Decides a trial as a plain conversation, by its checks, outcomes and metrics.
    as_usual: Callable[["JudgingContext"], Awaitable[Verdict]]


async def decide_as(kind: str, judging: JudgingContext) -> Verdict:
    """Raises CannotJudge."""
    verdict: Verdict = await import_module(f"sparring_kinds.{kind}.judge").decide(judging)
    return verdict
