"""A result file as the cases and recordings of a run to import. Pure."""

import json
import logging
from collections import defaultdict

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.result_files.fields import fill_written
from sparring_domain.result_files.reading import RunFile
from sparring_domain.result_files.walking import Malformed
from sparring_domain.statuses import CaseStatus, ResultStatus, Stage
from sparring_domain.suite import BadInput
from sparring_domain.suite.importers.recorded import Recorded
from sparring_domain.suite.serialized import Serialized
from sparring_domain.suite.written.suite import SuiteFile
from sparring_domain.wording import counted

logger = logging.getLogger("sparring.suite")


def recordings_of(file: RunFile) -> Recorded:
    """Raises BadInput."""
    if not file.results:
        raise BadInput(f"{file.path}: this result file has no results")
    by_case: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    unfinished = 0
    had_environment = file.run.config.HasField("environment") and file.run.kind in ("simulated", "forked")
    for place, result in enumerate(file.results):
        by_case[result.case_id, result.case_name].append((result.conversation.repetition, place))
        observed = (call for turn in result.transcript for call in turn.observed_calls)
        had_environment = had_environment or any(call.HasField("result") for call in observed)
        unfinished += result.status in (ResultStatus.PENDING, ResultStatus.SKIPPED)
    cases, recordings = [], []
    for index, places in enumerate(by_case.values()):
        results = [file.results[place] for _, place in sorted(places)]
        try:
            cases.append(_case(results).SerializeToString())
        except Malformed as error:
            raise BadInput(f"{file.path}: {error}") from None
        recordings += [_recording(result, index, had_environment).SerializeToString() for result in results]
    left = f"its run left {counted(unfinished, 'conversation')} unfinished, now counted as unjudged"
    untaken = [f'the verdicts are taken, and the figures under "{kind}" are not' for kind in file.test_kinds]
    notes = [f"{file.path}: {note}" for note in ([left] if unfinished else []) + untaken]
    for note in notes:
        logger.warning("note: %s", note)
    config = _config(file.run.config)
    return Recorded(file.run.name, config, Serialized(Case, cases), Serialized(Recording, recordings), notes)


def _config(written: RunConfig) -> RunConfig:
    """What a judge is told of the agent. Nothing in a file can say what to call, or with which key."""
    config, agent = SuiteFile.model_construct().message(), written.agent
    config.agent.system_prompt = agent.system_prompt
    config.agent.reports_tool_calls = agent.reports_tool_calls
    for it in agent.tools:
        config.agent.tools.add(name=it.name, description=it.description, parameters_json=it.parameters_json)
    return config


def _case(results: list[Result]) -> Case:
    # One that never began says little about its case.
    told = max(results, key=lambda it: (len(it.verdict.expected_outcome_results), bool(it.case_digest)))
    case = Case(id=told.case_id, name=told.case_name, tags=told.tags)
    case.difficulty, case.status, case.first_turn = "normal", CaseStatus.ACTIVE, "user"
    for outcome in told.verdict.expected_outcome_results:
        case.expected_outcomes.add(statement=outcome.statement)
    for index, call in enumerate(json.loads(told.expected_tool_calls_json or "[]")):
        path = f"results[{told.conversation.slot}].expected_tool_calls[{index}]"
        fill_written(expected := case.expected_tool_calls.add(), call, path)
        if not expected.tool or expected.expected_params_json[:1] not in ("", "{"):
            raise Malformed(f"{path} needs a tool, and its expected_params must be an object")
    return case


def _recording(result: Result, case_index: int, had_environment: bool) -> Recording:
    recording = Recording(
        case_index=case_index,
        repetition=result.conversation.repetition,
        turns=result.transcript,
        stop_reason=result.stop_reason,
        had_environment=had_environment,
    )
    imported = recording.result
    imported.case_digest = result.case_digest
    imported.warnings.extend(result.warnings)
    imported.replies.extend(result.replies)
    if result.status in (ResultStatus.PASSED, ResultStatus.FAILED):
        imported.verdict.CopyFrom(result.verdict)
    elif result.status == ResultStatus.ERROR:
        # A conversation that only its judging failed is whole, and can be judged again.
        is_whole = result.error.stage == Stage.JUDGE
        (imported.judge_failure if is_whole else recording.failure).CopyFrom(result.error)
    return recording
