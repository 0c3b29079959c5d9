"""CauseService: forks and shrinks."""

from collections.abc import AsyncIterator

from sparring.v1 import cause_service_pb2 as api
from sparring.v1.run_pb2 import ForkPoint, Result, Run
from sparring.v1.shrink_events_pb2 import ShrinkRequested
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.judging.answer import with_answer_graded
from sparring_domain.scripting import is_said_by_the_user
from sparring_domain.statuses import ResultStatus
from sparring_domain.suite.runnable import judging_faults
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.idempotency import attempting
from sparring_orchestrator.replays.forking import forked_case
from sparring_orchestrator.replays.leader import Leader
from sparring_orchestrator.replays.search_state import checked_budget
from sparring_orchestrator.replays.shrink.request import is_request_certain, request_places
from sparring_orchestrator.replays.shrink.state import ShrinkState
from sparring_orchestrator.replays.shrink.targets import needs_a_judge, scripted_case, targets_of
from sparring_orchestrator.replays.source import choose_setup, find_source, read_source, refuse_unplayable
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.snapshot import Snapshot
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_now

_DEFAULT_BUDGET = 200
_FORK_SUFFIX = " (fork)"
_NOT_FAILED: dict[str, str] = {ResultStatus.PASSED: "passed", ResultStatus.ERROR: "ended in an error"}


class CauseService(RunServicer):
    def __init__(self, host: Host, runs: Runs) -> None:
        super().__init__(host, runs)
        self._leader = Leader(host, runs, ShrinkState)

    async def ForkRun(self, request: api.ForkRunRequest, caller: Caller) -> Run:
        async with attempting(self._runs, caller, request) as attempt:
            if not (run_id := attempt.earlier_id):
                source = await self._open(caller, request.run_id)
                run_id = await attempt.commit(await _plan_fork(self._host, caller, source, request))
        return await self._describe(caller, run_id)

    async def CreateShrink(self, request: api.CreateShrinkRequest, caller: Caller) -> api.Shrink:
        async with attempting(self._runs, caller, request) as attempt:
            if not attempt.earlier_id:
                source = await self._open(caller, request.run_id)
                requested = await _plan_shrink(self._host, caller, source, request, attempt.search_id)
                await self._leader.begin(attempt, requested, source.id)
        return await self._details(await self._leader.find(caller, attempt.search_id))

    async def GetShrink(self, request: api.GetShrinkRequest, caller: Caller) -> api.Shrink:
        return await self._details(await self._leader.find(caller, request.shrink_id))

    async def ListShrinks(self, request: api.ListShrinksRequest, caller: Caller) -> api.ListShrinksResponse:
        states, token = await self._leader.newest(caller, request.run_id, request)
        return api.ListShrinksResponse(shrinks=[await it.view() for it in states], next_page_token=token)

    async def WatchShrink(self, request: api.WatchShrinkRequest, caller: Caller) -> AsyncIterator[api.Shrink]:
        async for state in self._leader.watch(caller, request.shrink_id):
            yield await self._details(state)

    async def CancelShrink(self, request: api.CancelShrinkRequest, caller: Caller) -> api.Shrink:
        return await self._details(await self._leader.cancel(caller, request.shrink_id))

    async def _details(self, state: ShrinkState) -> api.Shrink:
        shrink = await state.view()
        case, result = await read_source(await self._runs.open(shrink.run_id), state.requested.slot)
        if await erased_at(self._log, shrink.run_id):
            return shrink
        shrink.last_error = await state.last_error()
        shrink.target_description = targets_of(case, result.verdict).get(shrink.target, shrink.target)
        if shrink.is_reproduced:
            shrink.case.CopyFrom(scripted_case(case, result.transcript, shrink.kept_turns, shrink.target))
            # Each run looks these up for itself.
            shrink.case.ClearField("references")
            shrink.case.ClearField("knowledge")
            shrink.needs_judge = any(judging_faults(shrink.case, RunConfig()))
        return shrink


async def _plan_fork(host: Host, caller: Caller, run: OpenRun, request: api.ForkRunRequest) -> Snapshot:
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
    return snapshot


async def _plan_shrink(
    host: Host, caller: Caller, run: OpenRun, request: api.CreateShrinkRequest, shrink_id: str
) -> ShrinkRequested:
    budget = checked_budget(request.budget) or _DEFAULT_BUDGET
    case, result = await find_source(run, request, "shrunk")
    target = _target(case, result, request.target)
    turns = [turn for turn in result.transcript if is_said_by_the_user(turn)]
    if not (said := [turn.index for turn in turns]):
        raise not_now(f'the user said nothing in "{case.name}", so there is nothing to drop')
    setup = await choose_setup(host, caller, run, request, case)
    config = setup.config
    # Nobody is to review a replay, and its user is a script.
    config.ClearField("review")
    config.ClearField("user_simulator")
    config.turn_limit = max(config.turn_limit, len(said) + 1)
    if not needs_a_judge(case, result.verdict, target):
        config.ClearField("judge")
    elif not config.HasField("judge"):
        raise invalid("suite_id", f"has no judge, and only a judge can decide {target}")
    await refuse_unplayable(host, caller, config, scripted_case(case, result.transcript, said, target))
    graded = with_answer_graded(case, has_judge=bool(result.verdict.judge_model))
    return ShrinkRequested(
        shrink_id=shrink_id,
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


def _target(case: Case, result: Result, asked: str) -> str:
    name = case.name
    if result.status != ResultStatus.FAILED:
        how = _NOT_FAILED.get(result.status, "has no verdict")
        raise not_now(f'"{name}" {how}; only a conversation that failed can be shrunk')
    if not (targets := targets_of(case, result.verdict)):
        raise not_now(
            f'"{name}" failed by a recorded score or a review, which a replay cannot show;'
            " first have `sparring judge` fail it by a check or an outcome"
        )
    if asked and asked not in targets:
        raise invalid("target", f'"{asked}" did not fail; use {" or ".join(targets)}')
    return asked or next(iter(targets))
