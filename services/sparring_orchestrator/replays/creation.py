"""Checks a request for a fork or a shrink, and records it."""

from sparring.v1.cause_service_pb2 import CreateShrinkRequest, ForkRunRequest
from sparring.v1.run_pb2 import ForkPoint
from sparring.v1.shrink_events_pb2 import ShrinkRequested
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.judging.answer import with_answer_graded
from sparring_domain.scripting import is_said_by_the_user
from sparring_domain.statuses import ResultStatus
from sparring_domain.suite.runnable import judging_faults
from sparring_orchestrator.idempotency import Attempt
from sparring_orchestrator.replays.forking import forked_case
from sparring_orchestrator.replays.leader import checked_budget
from sparring_orchestrator.replays.shrink.request import is_request_certain, request_places
from sparring_orchestrator.replays.shrink.targets import needs_a_judge, scripted_case, targets_of
from sparring_orchestrator.replays.source import Source, choose_setup, find_source, refuse_unplayable
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import search_stream
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_now

DEFAULT_BUDGET = 200
_FORK_SUFFIX = " (fork)"

_NOT_FAILED: dict[str, str] = {ResultStatus.PASSED: "passed", ResultStatus.ERROR: "ended in an error"}


async def begin_fork(
    host: Host, caller: Caller, run: OpenRun, request: ForkRunRequest, attempt: Attempt
) -> str:
    if request.repetitions < 0:
        raise invalid("repetitions", "must be at least 1")
    source = await find_source(run, request, "forked")
    setup = await choose_setup(host, caller, run, request, source.case)
    config = setup.config
    config.repetitions = request.repetitions or 1
    case = forked_case(setup.case, source.result.transcript, request.turn, config)
    for _, cause in judging_faults(case, config):
        raise invalid("case", f"cannot be decided: {cause}")
    await refuse_unplayable(host, caller, config, case)
    # So that its baseline is not that of the whole suite.
    name = run.requested.name.removesuffix(_FORK_SUFFIX)[:240] + _FORK_SUFFIX
    setup.origin.set_id = setup.origin.config_id = ""
    repetition = source.result.conversation.repetition
    fork = ForkPoint(case_name=source.case.name, repetition=repetition, turn=request.turn)
    fields = {"source_run_id": run.id, "suite_id": request.suite_id, "origin": setup.origin, "fork": fork}
    snapshot = Snapshot(run.log, caller, "forked", name, config, **fields)
    await snapshot.add_cases([case])
    await attempt.note(snapshot.requested.run_id)
    return await snapshot.commit()


async def begin_shrink(
    host: Host, caller: Caller, run: OpenRun, request: CreateShrinkRequest, attempt: Attempt
) -> str:
    budget = checked_budget(request.budget) or DEFAULT_BUDGET
    source = await find_source(run, request, "shrunk")
    case, result = source.case, source.result
    target = _target(source, request.target)
    turns = [turn for turn in result.transcript if is_said_by_the_user(turn)]
    if not (said := [turn.index for turn in turns]):
        raise not_now(f'the user said nothing in "{case.name}", so there is nothing to drop')
    setup = await choose_setup(host, caller, run, request, case)
    config = _for_replays(setup.config, len(said))
    if not needs_a_judge(case, result.verdict, target):
        config.ClearField("judge")
    elif not config.HasField("judge"):
        raise invalid("suite_id", f"has no judge, and only a judge can decide {target}")
    await refuse_unplayable(host, caller, config, scripted_case(case, result.transcript, said, target))
    graded = with_answer_graded(case, has_judge=bool(result.verdict.judge_model))
    requested = ShrinkRequested(
        shrink_id=attempt.search_id,
        run_id=run.id,
        slot=result.conversation.slot,
        case_name=case.name,
        repetition=result.conversation.repetition,
        target=target,
        budget=budget,
        user_turns=said,
        request_places=request_places(graded, result.verdict, turns, target),
        is_request_certain=is_request_certain(graded, turns, target),
        config=config,
        origin=setup.origin,
        created_by=caller.actor,
    )
    await attempt.note()
    stream = search_stream(requested.shrink_id)
    await run.log.append(stream, 0, [requested], run_id=run.id, workspace=caller.workspace)
    return requested.shrink_id


def _for_replays(config: RunConfig, turn_count: int) -> RunConfig:
    """Nobody is to review a replay, and its user is a script."""
    config.ClearField("review")
    config.ClearField("user_simulator")
    config.turn_limit = max(config.turn_limit, turn_count + 1)
    return config


def _target(source: Source, asked: str) -> str:
    name, result = source.case.name, source.result
    if result.status != ResultStatus.FAILED:
        how = _NOT_FAILED.get(result.status, "has no verdict")
        raise not_now(f'"{name}" {how}; only a conversation that failed can be shrunk')
    if not (targets := targets_of(source.case, result.verdict)):
        raise not_now(
            f'"{name}" failed by a recorded score or a review, which a replay cannot show;'
            " first have `sparring judge` fail it by a check or an outcome"
        )
    if asked and asked not in targets:
        raise invalid("target", f'"{asked}" did not fail; use {" or ".join(targets)}')
    return asked or next(iter(targets))
