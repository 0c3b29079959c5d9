"""Fills a new run with an earlier run's conversations, to be judged by another suite."""

from collections.abc import Mapping

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case
from sparring_domain.kinds import copy_kind_fields, kind_of_case
from sparring_domain.suite.bad_input import dotted
from sparring_domain.suite.runnable import NO_CALLS_TO_CHECK, judging_faults
from sparring_domain.suite.state_rules import state_faults
from sparring_domain.suite.suite_checks import add_suite_checks, has_no_calls_to_check
from sparring_orchestrator.erasures import refuse_if_erased
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import case_pages, run_stream
from sparring_runtime.hosting.refusals import invalid, not_now

_TRANSCRIPTS_AT_ONCE = 50


def pairing_key(case: Case) -> str:
    return case.id or case.name


async def copy_conversations(source: OpenRun, suite_cases: Mapping[str, Case], snapshot: Snapshot) -> None:
    """A case of the suite replaces the run's own of the same id or name. The others stay as they were."""
    log, config = source.log, snapshot.requested.config
    await refuse_if_erased(log, source.id, "judged again")
    if not config.HasField("sql_fixture") and (fixture := await source.fixture()):
        config.sql_fixture.CopyFrom(fixture)
    async for old_cases in case_pages(log, source.id):
        cases = [suite_cases.get(pairing_key(case), case) for case in old_cases]
        add_suite_checks(cases, config)
        for case in cases:
            if not kind_of_case(case).runs_checks:
                continue
            if any(has_no_calls_to_check(check, case) for check in case.checks):
                raise invalid("cases", f'a check of "{case.name}" {NO_CALLS_TO_CHECK}')
            for path, cause in state_faults(case, config):
                raise invalid("cases", f"{dotted(path)} {cause}" if path else cause)
            if any(judging_faults(case, config)):
                raise invalid(
                    "judge", f'case "{case.name}" needs a judge to decide it, and the suite has none'
                )
        await snapshot.add_cases(cases)

    keys = [(run_stream(source.id), version) for version in (await source.ledger()).transcripts if version]
    has_turns = False
    for start in range(0, len(keys), _TRANSCRIPTS_AT_ONCE):
        wanted = keys[start : start + _TRANSCRIPTS_AT_ONCE]
        found = await log.read_keys(wanted)
        recordings = [_recording(found[key].read_as(ConversationRecorded)) for key in wanted]
        has_turns = has_turns or any(recording.turns for recording in recordings)
        await snapshot.add_recordings(recordings)
    # An erasure may have begun while it was being read.
    await refuse_if_erased(log, source.id, "judged again")
    if not has_turns:
        raise not_now(f"run {source.id} has no transcripts to judge")


def _recording(recorded: ConversationRecorded) -> Recording:
    recording = Recording(
        case_index=recorded.conversation.case_index,
        repetition=recorded.conversation.repetition,
        turns=recorded.turns,
        stop_reason=recorded.summary.stop_reason,
        had_environment=recorded.summary.had_environment or recorded.summary.HasField("environment"),
        failure=recorded.failure if recorded.HasField("failure") else None,
    )
    copy_kind_fields(recorded.summary, recording)
    return recording
