import asyncio

import pytest
from nats.errors import NoRespondersError

from sparring_runtime.hosting.caller import Caller
from tests.gateway.subscriptions.scene import refusal
from tests.support.hosted import new_caller

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_a_subscriber_gets_its_own_workspaces_events_in_order_and_no_others(scene):
    ours, theirs = new_caller(), new_caller()
    subscriber = await scene.subscriber(ours)
    for caller, body in [(ours, "one"), (theirs, "private"), (ours, "two" * 2_000_000), (ours, "three")]:
        await scene.publish(caller, body)
    assert await subscriber.take(3) == ["one", "two" * 2_000_000, "three"]


async def test_a_subscription_starts_now_or_at_the_beginning_and_may_take_one_type(scene):
    caller = new_caller()
    everything = await scene.subscriber(caller, from_beginning=True)
    await scene.publish(caller, "old verdict", "VerdictReady")
    from_now = await scene.subscriber(caller)
    verdicts = await scene.subscriber(caller, event_type="VerdictReady", from_beginning=True)
    await scene.publish(caller, "turn")
    await scene.publish(caller, "verdict", "VerdictReady")
    assert await everything.take(3) == ["old verdict", "turn", "verdict"]
    assert await from_now.take(2) == ["turn", "verdict"]
    assert await verdicts.take(2) == ["old verdict", "verdict"]


async def test_an_event_that_is_handed_back_comes_again_also_on_a_new_connection(scene):
    caller = new_caller()
    made = await scene.create(caller)
    await scene.publish(caller, "once more")
    first = await scene.connect(made)
    await (await first.next()).nak()
    await first.client.flush()
    again = await (await scene.connect(made)).next()
    assert (again.data, again.metadata.num_delivered) == (b"once more", 2)


async def test_deleting_cuts_off_an_open_connection(scene):
    caller = new_caller()
    made = await scene.create(caller)
    subscriber = await scene.connect(made)
    await scene.publish(caller, "before")
    assert await subscriber.take(1) == ["before"]
    waiting = await subscriber.client.subscribe(subscriber.client.new_inbox())
    await subscriber.client.publish(subscriber.pull_subject, b"10", waiting.subject)
    await subscriber.client.flush()

    await scene.delete(caller, made.subscription.id)
    assert made.access.consumer not in await scene.consumers()
    await scene.publish(caller, "after")
    with pytest.raises((NoRespondersError, TimeoutError)):
        await subscriber.client.request(subscriber.pull_subject, b"1", timeout=0.2)
    assert [(await waiting.next_msg()).data for _ in range(waiting.pending_msgs)] in ([], [b""])
    assert (await refusal(scene.get(caller, made.subscription.id)))[0] == "NOT_FOUND"
    assert (await refusal(scene.delete(caller, made.subscription.id)))[0] == "NOT_FOUND"


async def test_a_subscriber_that_acknowledges_nothing_holds_up_nobody(scene):
    caller = new_caller()
    stuck = await scene.subscriber(caller)
    inbox = await stuck.client.subscribe(stuck.client.new_inbox())
    await stuck.client.publish(stuck.pull_subject, b"5000", inbox.subject)
    # More than it may have unacknowledged.
    await asyncio.gather(*(scene.publish(caller, str(number)) for number in range(1100)))
    other = await scene.subscriber(caller)
    await scene.publish(caller, "last")
    assert await other.take(1) == ["last"]


async def test_listings_are_paged_and_hold_nothing_secret(scene):
    caller = new_caller()
    made = [await scene.create(caller, name=name) for name in ("a", "b \x00 🥊", "c")]
    first = await scene.list(caller, page_size=2)
    await scene.delete(caller, made[0].subscription.id)
    second = await scene.list(caller, page_size=2, page_token=first.next_page_token)
    assert [it.name for it in [*first.subscriptions, *second.subscriptions]] == ["a", "b \x00 🥊", "c"]
    assert not second.next_page_token
    got = await scene.get(caller, made[1].subscription.id)
    assert (got.created_by, got.subject) == (caller.actor, f"sparring.v1.{caller.workspace}.run.*.*")
    assert made[1].access.consumer not in f"{first}{got}"
    assert "@" not in made[1].access.nats_url


async def test_another_workspaces_subscription_does_not_exist(scene):
    owner, stranger = new_caller(), new_caller()
    made = (await scene.create(owner)).subscription
    assert (await refusal(scene.get(stranger, made.id)))[0] == "NOT_FOUND"
    assert (await refusal(scene.delete(stranger, made.id)))[0] == "NOT_FOUND"
    assert not (await scene.list(stranger)).subscriptions
    assert await scene.get(owner, made.id) == made


async def test_a_repeated_request_makes_one_subscription_and_only_its_maker_gets_credentials(scene):
    caller = new_caller()
    first, second = await asyncio.gather(scene.create(caller, "same"), scene.create(caller, "same"))
    assert first.subscription == second.subscription
    await scene.publish(caller, "hello")
    assert await (await scene.connect(second)).take(1) == ["hello"]
    colleague = Caller(caller.workspace, "user:colleague")
    assert (await refusal(scene.create(colleague, "same")))[0] == "ALREADY_EXISTS"
    assert (await refusal(scene.create(caller, "same", name="other")))[0] == "ALREADY_EXISTS"
    await scene.delete(caller, first.subscription.id)
    assert (await refusal(scene.create(caller, "same")))[0] == "ALREADY_EXISTS"


async def test_racing_requests_stop_at_the_limit_and_leave_no_consumer_behind(scene):
    caller = new_caller()
    outcomes = await asyncio.gather(*(scene.create(caller) for _ in range(10)), return_exceptions=True)
    refused = [it.code().name for it in outcomes if isinstance(it, Exception)]
    assert refused == ["RESOURCE_EXHAUSTED"] * 7
    assert sum(caller.workspace in subject for subject in (await scene.consumers()).values()) == 3
    await scene.delete(caller, (await scene.list(caller)).subscriptions[0].id)
    await scene.create(caller)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("name", " "),
        ("name", "x" * 101),
        ("event_type", "JudgingRequested"),
        ("event_type", ">"),
        ("run_id", "*"),
        ("run_id", "a.b"),
        ("run_id", "a\n"),
    ],
)
async def test_a_bad_field_is_named_and_nothing_is_made(scene, field, value):
    caller = new_caller()
    code, message = await refusal(scene.create(caller, **{field: value}))
    assert (code, message.partition(":")[0]) == ("INVALID_ARGUMENT", f"subscription.{field}")
    assert not (await scene.list(caller)).subscriptions


async def test_neither_the_request_nor_a_wildcard_workspace_widens_the_filter(scene):
    caller = new_caller()
    made = await scene.create(caller, subject="sparring.v1.>")
    assert (await scene.consumers())[made.access.consumer] == f"sparring.v1.{caller.workspace}.run.*.*"
    assert (await refusal(scene.create(Caller("*", "user:x"))))[0] == "FAILED_PRECONDITION"
