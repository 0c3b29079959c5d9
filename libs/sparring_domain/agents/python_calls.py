"""Sends each round to an agent that is a Python function."""

from functools import partial
from typing import TYPE_CHECKING

from sparring.v1 import suite_pb2
from sparring.v1.conversation_pb2 import ConversationRef
from sparring_domain.agents.moves import Agent, Call, Say
from sparring_domain.agents.setup import Setup, setup_of, with_setup
from sparring_domain.agents.transcript import Transcript
from sparring_domain.agents.whole_round import WholeRoundAgent, read_returned
from sparring_domain.statuses import Stage
from sparring_providers.models.attempt_errors import brief
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.user_code.outcome import Outcome
from sparring_providers.user_code.runner import current_runner
from sparring_runtime.telemetry.gen_ai import agent_span
from sparring_runtime.telemetry.spans import current_traceparent

if TYPE_CHECKING:
    pass

_RESTARTED = (
    "the agent's process ended while conversations were under way; they went on in a new one, "
    "and their calls in flight were made again"
)
_UNTIMED = "some latencies are unknown, since calls waited behind others that blocked or computed"


class PreparedFunction:
    def __init__(self, settings: suite_pb2.Agent, secrets: Secrets) -> None:
        self._reference = settings.python
        self._secrets = secrets
        self._runner = current_runner()

    def join(self, ref: ConversationRef, case: suite_pb2.Case, transcript: Transcript) -> Agent:
        return WholeRoundAgent(Call(Stage.AGENT, partial(self._respond, ref.conversation_id, setup_of(case))))

    async def _respond(
        self, conversation: str, setup: Setup, transcript: Transcript, stopwatch: Stopwatch
    ) -> Say:
        with agent_span(is_remote=False):
            outcome = await self._runner.call(
                "agent",
                self._reference,
                with_setup(setup, transcript.messages),
                conversation=conversation,
                seconds=stopwatch.left_seconds,
                offered={"setup": setup},
                traceparent=current_traceparent(),
            )
            stopwatch.charge(outcome.seconds)
            if outcome.status == "overdue":
                raise stopwatch.time_is_up()
            if outcome.status != "returned":
                raise self._failure(outcome)
        if outcome.was_restarted:
            transcript.warn(_RESTARTED)
        if outcome.latency_ms is None:
            transcript.warn(_UNTIMED)
        took_setup = bool(setup) and "setup" in outcome.taken
        return await read_returned(outcome.value, transcript, outcome.latency_ms, setup_applied=took_setup)

    def _failure(self, outcome: Outcome) -> CallFailed:
        if outcome.status == "raised":
            return CallFailed(f"the agent raised {brief(outcome.value, self._secrets)}")
        cause = self._secrets.scrub(outcome.value)
        if outcome.status == "unusable":
            return CallFailed(f"the Python agent cannot be used: {cause}", is_setup=True)
        if outcome.status == "unreadable":
            return CallFailed(f"the agent returned something that is not text or messages: {cause}")
        return CallFailed(f"the agent did not answer: {cause}")
