"""Turns what happens in a conversation into events, and holds them until they are recorded."""

from collections.abc import Iterable, Sequence
from time import time_ns
from typing import Any

from google.protobuf.message import Message

from sparring.v1.conversation_pb2 import ConversationRef, ConversationSummary, Failure, Recording, Turn
from sparring.v1.environment_pb2 import EnvironmentOutcome
from sparring.v1.events_pb2 import (
    ConversationEnded,
    ConversationFailed,
    ConversationRestarted,
    ScenarioStepTaken,
    TurnProduced,
)
from sparring.v1.suite_pb2 import Case, ExpectedToolCall, RunConfig
from sparring_domain.agents.moves import Say, StopReason
from sparring_domain.agents.transcript import Transcript
from sparring_domain.kinds import copy_kind_fields, kind_of_case
from sparring_domain.reuse.calls import Calls
from sparring_domain.reuse.marks import is_agent_reused, note_savings, sign_turn
from sparring_domain.reuse.replies import Reply, store_reply
from sparring_domain.scripting import attach
from sparring_domain.simulation.case_digest import case_digest
from sparring_domain.simulation.restarts import Progress, Restarts
from sparring_domain.suite.canonical import written_form
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage
from sparring_runtime.text import json_text

History = Sequence[Progress]


def stopwatch_after(turns: Iterable[Turn], config: RunConfig, case: Case) -> Stopwatch:
    """A conversation that is resumed has only the time that its recorded turns left."""
    setup = case.agent_setup
    limit_ms = setup.timeout_ms if setup.HasField("timeout_ms") else config.timeout_per_test_case_ms
    stopwatch = Stopwatch(limit_ms / 1000)
    stopwatch.spent_seconds = sum(turn.latency_ms for turn in turns if not turn.is_kept) / 1000
    return stopwatch


def summary_of(case: Case, stop_reason: str) -> ConversationSummary:
    """The part of a summary that follows from the case."""
    summary = ConversationSummary(
        case_name=case.name,
        case_id=case.id,
        entry_id=case.entry_id,
        case_digest=case_digest(case),
        persona_type=case.persona.type,
        tags=case.tags,
        stop_reason=stop_reason,
    )
    if case.expected_tool_calls:
        summary.expected_tool_calls_json = json_text(list(map(_without_mocks, case.expected_tool_calls)))
    kind_of_case(case).describe_case(summary, case)
    return summary


def _without_mocks(call: ExpectedToolCall) -> dict[str, Any]:
    return {key: it for key, it in written_form(call, shows_unset=False).items() if key != "mock_responses"}


class Journal:
    def __init__(self, ref: ConversationRef, case: Case, history: History) -> None:
        self._ref = ref
        self._case = case
        self._unrecorded: list[Message] = []
        self.transcript = Transcript()
        self.is_resumed = bool(history)
        self.restarts = Restarts()
        self.calls = Calls()
        self._replies_without_turn: list[Reply] = []
        self.environment: EnvironmentOutcome | None = None
        for event in self.restarts.current(history):
            if isinstance(event, TurnProduced):
                self.transcript.add(event.turn, event.user_is_done)
                self.transcript.warn(*event.warnings)
            else:
                self.transcript.add_step(event.step, event.usage)
        self._warnings_noted = len(self.transcript.warnings)

    def take(self) -> list[Message]:
        """The events since the last `take`."""
        events, self._unrecorded = self._unrecorded, []
        return events

    def restart(self) -> None:
        self._unrecorded.append(ConversationRestarted(conversation=self._ref))
        self.restarts.count += 1
        self.calls.take()
        add_usage(self.restarts.agent_usage, self.transcript.agent_usage)
        add_usage(self.restarts.user_usage, self.transcript.user_usage)
        self.transcript, self._warnings_noted = Transcript(), 0

    def say(self, said: Say) -> None:
        if said.step is not None:
            self._unrecorded.append(
                ScenarioStepTaken(conversation=self._ref, step=said.step, usage=said.usage)
            )
            self.transcript.add_step(said.step, said.usage)
        if said.turns:
            sign_turn(said.turns[-1], self.calls.take())
        else:
            self._replies_without_turn += self.calls.take()
        seconds, nanos = divmod(time_ns(), 1_000_000_000)
        for turn in said.turns:
            turn.index = len(self.transcript.turns)
            attach(turn, self._case, self.transcript.user_turn_count)
            timestamp = turn.timestamp
            timestamp.seconds, timestamp.nanos = seconds, nanos
            # A constructor would copy its messages by writing and parsing them.
            produced = TurnProduced(case_name=self._case.name, user_is_done=said.user_is_done)
            produced.conversation.CopyFrom(self._ref)
            produced.turn.CopyFrom(turn)
            if warnings := self.transcript.warnings[self._warnings_noted :]:
                produced.warnings.extend(warnings)
                self._warnings_noted += len(warnings)
            self._unrecorded.append(produced)
            self.transcript.add(turn, said.user_is_done)

    def end(self, stop_reason: str, failure: Failure | None = None) -> None:
        summary = self._summary(stop_reason, failure)
        summary.agent_usage.CopyFrom(self.transcript.agent_usage)
        summary.user_usage.CopyFrom(self.transcript.user_usage)
        kind_of_case(self._case).describe_play(summary, self._case, self.transcript, failure)
        self.restarts.add_to(summary)
        # The calls that led to an error are never reused.
        for reply in self._replies_without_turn + (self.calls.take() if failure is None else []):
            store_reply(reply, summary.replies.add())
        note_savings(summary, self.transcript.turns)
        if self.environment is not None:
            summary.environment.CopyFrom(self.environment)
        self._close(summary, failure)

    def replay(self, recording: Recording) -> None:
        """The rest of a recording, as it is. Its tokens were spent by another run."""
        for turn in recording.turns[len(self.transcript.turns) :]:
            self._unrecorded.append(
                TurnProduced(conversation=self._ref, case_name=self._case.name, turn=turn)
            )
            self.transcript.add(turn)
        failure = recording.failure if recording.HasField("failure") else None
        summary = self._summary(
            recording.stop_reason or ("" if failure is None else StopReason.ERROR), failure
        )
        if recording.HasField("score"):
            summary.recorded_score = recording.score
        if recording.HasField("result"):
            summary.imported_result.CopyFrom(recording.result)
        summary.had_environment = recording.had_environment
        copy_kind_fields(recording, summary)
        self._close(summary, failure)

    def _summary(self, stop_reason: str, failure: Failure | None) -> ConversationSummary:
        summary = summary_of(self._case, stop_reason)
        summary.round_latencies_ms.extend(self.transcript.round_latencies_ms(broke_off=failure is not None))
        summary.first_tokens_ms.extend(self.transcript.first_tokens_ms)
        summary.warnings.extend(self.transcript.warnings)
        summary.is_reused = is_agent_reused(self.transcript.turns)
        return summary

    def _close(self, summary: ConversationSummary, failure: Failure | None) -> None:
        self._unrecorded.append(
            ConversationEnded(conversation=self._ref, summary=summary)
            if failure is None
            else ConversationFailed(conversation=self._ref, summary=summary, failure=failure)
        )
