import asyncio
from collections import Counter
from datetime import UTC, datetime

import pytest
from grpc import StatusCode
from grpc.aio import AioRpcError, Metadata

from sparring.v1.options_pb2 import ACCESS_EDITOR
from sparring_runtime.hosting.refusals import invalid
from tests.gateway.access.replica import OWNER_KEY, outcome

MONTHLY, ANNUAL = "BILLING_PERIOD_MONTHLY", "BILLING_PERIOD_ANNUAL"


@pytest.fixture
def settings(tmp_path):
    path = tmp_path / "plans.yaml"
    path.write_text("tiny: {name: Tiny, limits: {workspaces: 3, runs: 2, scenarios: 1}}")
    return {"PLANS_FILE": str(path), "DEFAULT_PLAN": "tiny", "OFFERED_PLANS": "free, pro"}


@pytest.fixture
async def server(start_replica, settings):
    return await start_replica(**settings)


@pytest.fixture
async def caller(server, owner):
    return await server.access.admit(owner, "", ACCESS_EDITOR)


async def spend(server, caller, quota="runs", request_id="", failing=None, count=1):
    async def body():
        async with server.access.spending(caller, quota, request_id, count):
            if failing:
                raise failing

    return await outcome(body())


async def used(server, owner, quota="runs"):
    return next(it.used for it in (await server.call(owner, "GetUsage")).quotas if it.quota == quota)


async def plan_of(server, owner):
    return (await server.call(owner, "GetPlanSubscription")).plan.id


async def test_the_presets_are_free_pro_and_enterprise_which_is_the_default(start_replica, owner):
    plain = await start_replica()
    plans = (await plain.call(owner, "ListPlans")).plans
    assert [(it.id, dict(it.limits), list(it.features), it.offered) for it in plans] == [
        ("free", {"workspaces": 3, "scenarios": 9, "runs": 99}, [], False),
        ("pro", {"workspaces": 9, "scenarios": 99, "runs": 10_000}, ["red_teaming"], False),
        ("enterprise", {}, ["red_teaming"], False),
    ]
    assert await plan_of(plain, owner) == "enterprise"
    assert not any(it.HasField("limit") for it in (await plain.call(owner, "GetUsage")).quotas)


async def test_fifty_requests_racing_for_the_last_unit_get_one(
    server, start_replica, settings, owner, caller
):
    replicas = [server, await start_replica(**settings)]
    await spend(server, caller)
    outcomes = await asyncio.gather(*(spend(replicas[n % 2], caller, request_id=str(n)) for n in range(50)))
    assert Counter(outcomes) == {"OK": 1, "RESOURCE_EXHAUSTED": 49}
    assert [await used(it, owner) for it in replicas] == [2, 2]


async def test_fifty_requests_racing_for_the_last_workspace_get_one(server, start_replica, settings, owner):
    replicas = [server, await start_replica(**settings)]
    await server.new_workspace(owner)
    outcomes = await asyncio.gather(*(outcome(replicas[n % 2].new_workspace(owner)) for n in range(50)))
    assert Counter(outcomes) == {"OK": 1, "RESOURCE_EXHAUSTED": 49}
    assert await used(server, owner, "workspaces") == 3


async def test_being_made_an_owner_counts_against_the_workspace_limit(server, owner, new_person):
    full = new_person()
    for _ in range(3):
        await server.new_workspace(full)
    assert await outcome(server.add_member(owner, full, "ROLE_OWNER")) == "RESOURCE_EXHAUSTED"
    promotion = {"user_id": await server.add_member(owner, full, "ROLE_EDITOR"), "role": "ROLE_OWNER"}
    assert await server.status(owner, "UpdateMember", member=promotion) == "RESOURCE_EXHAUSTED"
    await server.call(owner, "ChoosePlan", plan_id="pro", period=MONTHLY)
    assert await server.status(owner, "UpdateMember", member=promotion) == "OK"


async def test_a_unit_comes_back_only_when_nothing_was_made(server, owner, caller):
    for failure, units in (
        (invalid("set_id", "is required"), 0),
        (AioRpcError(StatusCode.NOT_FOUND, Metadata(), Metadata()), 0),
        (AioRpcError(StatusCode.DEADLINE_EXCEEDED, Metadata(), Metadata()), 1),
    ):
        assert await spend(server, caller, failing=failure) != "OK"
        assert await used(server, owner) == units


async def test_a_repeated_request_is_charged_once_even_with_no_quota_left(server, owner, caller, clock):
    outcomes = [await spend(server, caller, request_id=it) for it in "aabac"]
    assert outcomes == ["OK"] * 4 + ["RESOURCE_EXHAUSTED"]
    clock.advance(days=1)
    await spend(server, caller, request_id="a")
    assert await used(server, owner) == 0


async def test_a_call_of_several_runs_gets_all_of_them_or_none(server, owner, caller):
    await spend(server, caller, count=2, failing=invalid("plan", "is wrong"))
    assert await spend(server, caller, count=3) == "RESOURCE_EXHAUSTED"
    assert await used(server, owner) == 0
    assert [await spend(server, caller, request_id="a", count=2) for _ in range(2)] == ["OK", "OK"]
    assert await used(server, owner) == 2


async def test_a_call_that_fails_does_not_refund_its_twin_that_succeeded(server, owner, caller):
    refusal = invalid("request_id", "was used for a different request")
    with pytest.raises(type(refusal)):
        async with server.access.spending(caller, "runs", "a"):
            assert await spend(server, caller, request_id="a") == "OK"
            raise refusal
    await spend(server, caller, request_id="a", failing=refusal)
    assert await used(server, owner) == 1


async def test_runs_start_anew_each_calendar_month(server, owner, caller, clock):
    for quota in ("runs", "runs"):
        assert await spend(server, caller, quota) == "OK"
    runs = (await server.call(owner, "GetUsage")).quotas[-1]
    assert (runs.used, runs.limit, runs.resets_at.ToJsonString()) == (2, 2, "2031-02-01T00:00:00Z")
    clock.now = datetime(2031, 1, 31, 23, 59, 59, tzinfo=UTC)
    assert await spend(server, caller) == "RESOURCE_EXHAUSTED"
    clock.advance(seconds=1)
    assert await spend(server, caller) == "OK"


async def test_a_feature_needs_a_plan_that_has_it_and_an_unknown_quota_is_denied(server, owner, caller):
    assert await spend(server, caller, "red_teaming") == "RESOURCE_EXHAUSTED"
    await server.call(owner, "ChoosePlan", plan_id="pro", period=ANNUAL)
    assert await spend(server, caller, "red_teaming") == "OK"
    assert await spend(server, caller, "rnus") == "PERMISSION_DENIED"


async def test_only_the_operator_gives_a_plan_that_is_not_on_offer(server, owner, caller):
    plan = {"plan_id": "enterprise", "period": ANNUAL}
    assert await server.status(owner, "ChoosePlan", **plan) == "PERMISSION_DENIED"
    for within in ("", "default"):
        assert await server.status(owner, "GrantPlan", within, workspace_id=caller.workspace, **plan) == (
            "PERMISSION_DENIED"
        )
    assert await server.status(OWNER_KEY, "GrantPlan", workspace_id="missing", **plan) == "NOT_FOUND"
    await server.call(OWNER_KEY, "GrantPlan", workspace_id=caller.workspace, **plan)
    assert await plan_of(server, owner) == "enterprise"
    assert await server.status(owner, "CancelPlan") == "PERMISSION_DENIED"


async def test_a_grant_for_one_period_ends_with_it(server, owner, caller, clock):
    plan = {"plan_id": "pro", "period": ANNUAL, "one_period_only": True}
    await server.call(OWNER_KEY, "GrantPlan", workspace_id=caller.workspace, **plan)
    clock.advance(days=365, seconds=-1)
    assert await plan_of(server, owner) == "pro"
    clock.advance(seconds=1)
    assert await plan_of(server, owner) == "tiny"


async def test_a_subscription_renews_until_cancelled_and_then_runs_out(server, owner, clock):
    chosen = await server.call(owner, "ChoosePlan", plan_id="pro", period=MONTHLY)
    assert chosen.period_ends_at.ToJsonString() == "2031-02-28T12:00:00Z"
    clock.advance(days=28)
    assert await server.status(owner, "CancelPlan", etag="0") == "ABORTED"
    cancelled = await server.call(owner, "CancelPlan", etag=chosen.etag)
    assert (cancelled.renews, cancelled.period_ends_at.ToJsonString()) == (False, "2031-03-31T12:00:00Z")
    clock.advance(days=31, seconds=-1)
    assert await plan_of(server, owner) == "pro"
    clock.advance(seconds=1)
    assert await plan_of(server, owner) == "tiny"


async def test_a_plan_that_the_operator_deleted_becomes_free_not_unlimited(
    server, start_replica, owner, caller
):
    await server.call(OWNER_KEY, "GrantPlan", workspace_id=caller.workspace, plan_id="tiny", period=MONTHLY)
    assert await plan_of(await start_replica(), owner) == "free"
