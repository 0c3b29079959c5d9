"""Makes a run: copies its cases and recordings into the log, so that later edits cannot touch it."""

import secrets
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from google.protobuf.message import Message

from sparring.v1.benchmark_pb2 import FixtureSnapshotted
from sparring.v1.conversation_pb2 import Recording
from sparring.v1.events_pb2 import CaseSnapshotted, RecordingSnapshotted, RunPlanned, RunRequested
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.kinds import kind_of, kind_of_case
from sparring_domain.suite.run_kinds import RUN_KINDS
from sparring_domain.suite.runnable import case_weight
from sparring_orchestrator import rules
from sparring_orchestrator.imported_results import imported_result_fault
from sparring_orchestrator.preflight import refuse_cut_script, refuse_unapplied_mocks
from sparring_orchestrator.state import RunState
from sparring_orchestrator.streams import case_stream, fixture_stream, recording_stream, run_stream
from sparring_providers.messages.attachments import settle_all
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.features import refuse_withheld
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.telemetry.spans import current_traceparent

MOST_CONVERSATIONS = 1_000_000


class Snapshot:
    """Nothing of it shows until `commit`, so a crash or a refusal leaves no half-made run."""

    def __init__(
        self, log: EventLog, caller: Caller, kind: str, name: str, config: RunConfig, **fields: Any
    ) -> None:
        """`fields` are further ones of `RunRequested`."""
        for setting in ("concurrency", "repetitions", "timeout_per_test_case_ms", "turn_limit"):
            if getattr(config, setting) < 1:
                raise invalid(f"config.{setting}", "must be at least 1")
        self.requested = RunRequested(
            run_id=secrets.token_hex(8),
            name=name,
            kind=kind,
            config=config,
            created_by=caller.actor,
            traceparent=current_traceparent(),
            **fields,
        )
        self.workspace = caller.workspace
        self._caller = caller
        self._log = log
        self.planned = RunPlanned()
        self._last_recording = (-1, -1)

    async def add_cases(self, cases: Iterable[Case]) -> None:
        config, before = self.requested.config, len(self.planned.repetitions)
        events = [CaseSnapshotted(case=case) for case in cases]
        for case in (event.case for event in events):
            if case.HasField("repetitions") and case.repetitions < 1:
                raise invalid("cases", f'"{case.name}" needs at least 1 repetition')
            refuse_withheld(self._caller, kind_of_case(case).feature)
            if self.requested.kind == "simulated":
                refuse_unapplied_mocks(config, case)
                refuse_cut_script(config, case)
            kind = kind_of(config, case)
            if kind.name and kind.name not in self.requested.test_kinds:
                self.requested.test_kinds.append(kind.name)
            kind.plan_case(self.planned, len(self.planned.weights), case, config)
            repetitions = case.repetitions or config.repetitions
            self.planned.repetitions.append(repetitions if RUN_KINDS[self.requested.kind].calls_agent else 0)
            self.planned.weights.append(case_weight(case, config))
        await self._append(case_stream, before, events)

    async def add_recordings(self, recordings: Iterable[Recording]) -> None:
        before = len(self.planned.recorded_repetitions)
        events = [RecordingSnapshotted(recording=recording) for recording in recordings]
        for recording in (event.recording for event in events):
            place = (recording.case_index, recording.repetition)
            if not 0 <= recording.case_index < len(self.planned.repetitions):
                raise invalid("recordings", f"there is no case with the index {recording.case_index}")
            if place <= self._last_recording:
                raise invalid("recordings", "must be in the order of their cases, then by repetition")
            if recording.repetition < 0 or not 0 <= recording.score <= 1:
                raise invalid("recordings", "a repetition counts from 0, and a score is from 0 to 1")
            if fault := imported_result_fault(recording.result) or _attachment_fault(recording):
                raise invalid("recordings", f"one for the case with the index {recording.case_index} {fault}")
            # An error of the past says nothing about this run's set-up, and must not stop it.
            if recording.HasField("failure"):
                recording.failure.is_setup = False
            self._last_recording = place
            self.planned.repetitions[recording.case_index] += 1
            self.planned.recorded_repetitions.append(recording.repetition)
        await self._append(recording_stream, before, events)

    async def commit(self) -> str:
        requested = self.requested
        conversations = sum(self.planned.repetitions)
        if not conversations:
            raise invalid("cases", "the run would have no conversations")
        if conversations > MOST_CONVERSATIONS:
            cause = f"the run would have {conversations:,} conversations; the limit is {MOST_CONVERSATIONS:,}"
            raise invalid("cases", cause)
        requested.conversation_count = conversations
        requested.case_count = sum(map(bool, self.planned.repetitions))
        if (fixture := requested.config.sql_fixture).content:
            await self._append(fixture_stream, 0, [FixtureSnapshotted(fixture=fixture)])
            # Every job carries the config, so only the fixture's id stays in it.
            fixture.ClearField("content")
        first_steps = rules.next_steps(RunState(requested, self.planned))
        await self._append(run_stream, 0, [requested, self.planned, *first_steps])
        return requested.run_id

    async def _append(self, stream_of: Callable[[str], str], version: int, events: Sequence[Message]) -> None:
        run_id = self.requested.run_id
        await self._log.append(stream_of(run_id), version, events, run_id=run_id, workspace=self.workspace)


def _attachment_fault(recording: Recording) -> str:
    """Also settles the attachments that have none."""
    try:
        settle_all(file for turn in recording.turns for file in turn.attachments)
    except ValueError as error:
        return str(error)
    return ""
