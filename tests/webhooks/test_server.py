"""Webhooks on a whole server, through its gateway."""

import asyncio
from collections import Counter

import pytest
from aiohttp import web
from grpc import StatusCode
from standardwebhooks import WebhookVerificationError

from tests.gateway.edge.workspace import Client
from tests.production.spans import call
from tests.support.hosted import hosted
from tests.webhooks.receiver import KEY, eventually, slack_texts
from tests.webhooks.team import RUN_EVENTS, all_that_resource_stores

pytestmark = pytest.mark.asyncio(loop_scope="module")

ONE_RUN = Counter([*RUN_EVENTS, "TurnProduced"])


def delivered(count):
    return lambda found: [it.status for it in found] == ["delivered"] * count


async def test_chosen_events_arrive_signed_and_once_with_two_replicas(team, server):
    await team.run("from before the webhook")
    everything, endings = await team.webhook(*RUN_EVENTS), await team.webhook("RunCompleted")
    others = dict.fromkeys(("orchestrator", "simulator", "judge"), server.host.address)
    async with hosted(server.home, ["resource"], addresses=others):
        run_id = await team.run("Héllo \ufdd0D83D")
        log = await team.deliveries(everything, delivered(6))
        await team.deliveries(endings, delivered(1))

    events = [it.verified(everything.secret) for it in everything.asked]
    assert Counter(it["type"] for it in events) == ONE_RUN
    assert {(it["run_id"], it["workspace"], it["text_erased"]) for it in events} == {
        (run_id, team.workspace, False)
    }
    # Two replicas queue side by side, so events may pass each other.
    turns = [it["data"]["turn"] for it in events if "turn" in it["data"]]
    assert [it["content"] for it in turns if it["role"] == "user"] == ["Héllo \ud83d"]
    assert sorted(it.headers["webhook-id"] for it in everything.asked) == sorted(it.id for it in log)
    assert {(it.attempt_count, it.attempts[0].http_status) for it in log} == {(1, 204)}
    (ending,) = endings.asked
    assert ending.verified(endings.secret)["data"]["aggregate"]["passed_count"] == 1
    with pytest.raises(WebhookVerificationError):
        ending.verified(everything.secret)


async def test_a_receiver_that_was_down_gets_all_in_order_and_delayed_no_run_and_no_other_webhook(team):
    down = await team.webhook(*RUN_EVENTS, is_up=False)
    hanging, healthy = await team.webhook(*RUN_EVENTS), await team.webhook(*RUN_EVENTS)
    may_answer = asyncio.Event()

    async def hang(_):
        await may_answer.wait()
        return web.Response()

    hanging.answer = hang
    for _ in range(2):
        await team.run()
    await healthy.got(12)
    first, *rest = await team.deliveries(down, lambda found: len(found) == 12 and found[0].attempt_count > 2)
    assert (first.status, first.attempts[0].error) == (
        "pending",
        "the receiver cannot be reached: connection refused",
    )
    assert {it.attempt_count for it in rest} == {0}
    assert (await team.do("GetWebhook", webhook_id=down.id)).pending_count == 12
    assert (len(hanging.asked), hanging.taken) == (1, [])

    await down.start()
    may_answer.set()
    expected = [it.json["event_id"] for it in healthy.taken]
    for receiver in (down, hanging):
        assert [it.verified(receiver.secret)["event_id"] for it in await receiver.got(12)] == expected


async def test_an_event_that_the_receiver_refuses_holds_up_no_other_and_keeps_its_id(team):
    receiver = await team.webhook(*RUN_EVENTS)
    receiver.refuse_with(500, lambda it: it.json["type"] == "RunRequested", text=f"cannot POST {KEY}")
    await team.run()
    await receiver.got(5)
    (refused,) = await team.deliveries(receiver, lambda it: len(it) == 1, status="pending")
    assert (refused.attempts[0].http_status, refused.attempts[0].error) == (
        500,
        "the receiver answered HTTP 500",
    )

    receiver.answer = receiver.accept
    await receiver.got(6)
    assert {it.headers["webhook-id"] for it in receiver.asked if it.json["type"] == "RunRequested"} == {
        refused.id
    }


async def test_retry_after_is_kept_until_an_owner_says_to_retry(team):
    receiver = await team.webhook("RunRequested", "RunCompleted")
    receiver.refuse_with(429, headers={"Retry-After": "600"})
    await team.run()
    first, second = await team.deliveries(receiver, lambda found: len(found) == 2 and found[0].attempts)
    assert 600 <= first.next_attempt_at.seconds - first.attempts[0].time.seconds <= 700
    assert second.attempt_count == 0

    receiver.answer = receiver.accept
    assert (await team.do("RetryWebhookDeliveries", webhook_id=receiver.id)).delivery_count == 2
    await team.deliveries(receiver, delivered(2))
    await team.do("RetryWebhookDeliveries", webhook_id=receiver.id, delivery_id=second.id)
    assert [it.headers["webhook-id"] for it in await receiver.got(3)] == [first.id, second.id, second.id]


async def test_410_pauses_a_webhook_and_a_new_url_gets_what_waited_but_not_what_it_missed(team):
    gone, witness = await team.webhook("RunCompleted"), await team.webhook("RunCompleted")
    gone.refuse_with(410)
    waiting = await team.run()

    async def reason():
        return (await team.do("GetWebhook", webhook_id=gone.id)).paused_reason

    assert "410" in await eventually(reason)
    await team.run("during the pause")
    await witness.got(2)
    await team.do("DeleteWebhook", webhook_id=witness.id)
    change = {"id": gone.id, "url": witness.url, "paused": False}
    changed = await team.do("UpdateWebhook", webhook=change, update_mask="url,paused")
    assert (changed.host, changed.url, changed.paused_reason) == (f"127.0.0.1:{witness.port}", "", "")
    after = await team.run()
    assert [it.verified(gone.secret)["run_id"] for it in (await witness.got(4))[2:]] == [waiting, after]


async def test_a_redirect_is_not_followed(team):
    receiver, other = await team.webhook(), await team.webhook()
    receiver.refuse_with(307, headers={"Location": other.url})
    tested = await team.do("TestWebhook", webhook_id=receiver.id)
    assert (tested.status, other.asked) == ("failed", [])
    assert "redirects are not followed" in tested.attempts[0].error


async def test_after_a_rotation_the_last_secret_signs_too_but_no_older_one(team):
    receiver = await team.webhook()
    secrets = [(await team.do("RotateWebhookSecret", webhook_id=receiver.id)).secret for _ in range(2)]
    await team.do("ReencryptSecrets")
    assert (await team.do("TestWebhook", webhook_id=receiver.id)).status == "delivered"
    assert [receiver.taken[0].verified(it)["type"] for it in secrets] == ["WebhookTested"] * 2
    with pytest.raises(WebhookVerificationError):
        receiver.taken[0].verified(receiver.secret)


async def test_a_failed_gate_is_an_alert_and_a_passed_one_is_not(team):
    slack, plain = await team.webhook(format="slack"), await team.webhook()
    await team.run()
    run_id = await team.run(expected='"never said"', name="<!channel> & *co*")

    assert slack_texts((await slack.got(1))[0].verified(slack.secret)) == [
        "A gate failed: &lt;!channel&gt; &amp; *co*",
        "Cases: 0% passed, 100% needed.",
        f"Run {run_id}",
        f"<https://sparring.example/w/{team.workspace}/runs/{run_id}|Open in Sparring>",
    ]
    (alert,) = (it.json for it in await plain.got(1))
    assert (alert["type"], alert["data"]["run_name"]) == ("GateFailed", "<!channel> & *co*")


async def test_a_review_raises_an_alert_only_for_a_run_that_had_raised_none(team):
    alerts, witness = await team.webhook(), await team.webhook("RunCompleted")
    run_id = await team.run()
    (result,) = (await team.do("ListResults", run_id=run_id)).results
    conversation_id = result.conversation.conversation_id
    await team.do("SendToReview", conversation_id=conversation_id)
    asked = {"conversation_id": conversation_id, "note": "why"}
    for count, decision in enumerate(("override", "approve", "override"), 2):
        asked["etag"] = (await team.do("DecideReview", decision=decision, **asked)).etag
        await witness.got(count)
    last = await team.run(expected='"never said"')
    await eventually(lambda: last in [it.json["run_id"] for it in alerts.taken])
    assert [it.json["run_id"] for it in alerts.taken] == [run_id, last]


async def test_an_agent_that_broke_down_in_production_is_an_alert(team):
    receiver = await team.webhook()
    await team.monitor()
    await team.send(call(1, 1, "Hi", None, status={"code": 2, "message": "out of memory"}))
    (broken,) = await team.judged(1)
    alert = (await receiver.got(1))[0].json
    assert (alert["type"], alert["data"]["conversation_id"]) == ("ProductionConversationFailed", broken.id)
    assert "out of memory" in alert["data"]["failure"]["message"]


async def test_a_failed_production_conversation_is_an_alert_once_and_no_failed_gate(team):
    slack, witness = await team.webhook(format="slack"), await team.webhook("RunCompleted")
    await team.monitor()
    await team.send(call(1, 1, "Hi", "Hello"), call(2, 2, "Refund?", "I guarantee it"))
    (failed,) = (it for it in await team.judged(2) if it.status == "failed")
    texts = slack_texts((await slack.got(1))[0].json)
    assert texts[0] == "A production conversation failed: shop"
    assert texts[1].startswith("Check not_contains failed.") and "guarantee" in texts[1]
    assert f"/w/{team.workspace}/production/{failed.id}|" in texts[3]

    await team.do("JudgeProductionConversations", production_conversation_ids=[failed.id])
    last = await team.run()
    await eventually(lambda: last in [it.json["run_id"] for it in witness.taken])
    assert [it.event_type for it in await team.deliveries(slack)] == ["ProductionConversationFailed"]


async def test_erased_text_is_not_sent_later_and_an_erased_workspace_has_no_webhook(team, server):
    receiver = await team.webhook("TurnProduced", is_up=False)
    run_id = await team.run("my zebra")
    await team.deliveries(receiver, lambda found: len(found) == 2)
    await team.do("EraseRun", run_id=run_id)
    await receiver.start()
    for request in await receiver.got(2):
        assert request.json["text_erased"] and request.json["data"]["turn"]["role"]
        assert b"zebra" not in request.body

    await team.do("EraseWorkspace", confirmation=team.workspace)
    assert not (await team.do("ListWebhooks")).webhooks
    stored = await all_that_resource_stores(server.home)
    assert [it for it in ("zebra", run_id, f"webhook/{receiver.id}") if it.encode() in stored] == []


async def test_nobody_reads_the_url_or_the_secret_and_only_owners_change_webhooks(team, server):
    receiver = await team.webhook(is_up=False)
    await team.do("TestWebhook", webhook_id=receiver.id)
    key = (await team.do("CreateApiKey", api_key={"name": "e", "role": "ROLE_EDITOR"})).secret
    editor, named = Client(server.url, key), {"webhook_id": receiver.id}
    seen = [await editor.do(it, named) for it in ("GetWebhook", "ListWebhookDeliveries")]
    seen += [await editor.do(it) for it in ("ListWebhooks", "ListSecrets")]
    everything = str(seen).encode() + await all_that_resource_stores(server.home)
    assert receiver.id.encode() in everything
    assert KEY.encode() not in everything and receiver.secret[6:].encode() not in everything
    for method in ("DeleteWebhook", "RotateWebhookSecret", "TestWebhook", "RetryWebhookDeliveries"):
        assert (await editor.ask(method, named)).code == StatusCode.PERMISSION_DENIED
    for method in ("CreateWebhook", "UpdateWebhook"):
        assert (await editor.ask(method)).code == StatusCode.PERMISSION_DENIED
    await editor.channel.close()


async def test_a_repeated_request_makes_one_webhook_and_the_limit_holds(team):
    asked = {"name": "a", "url": (await team.webhook()).url}
    first, again = [await team.do("CreateWebhook", webhook=asked, request_id="r") for _ in range(2)]
    assert first == again
    assert "another request" in await team.refusal(
        "CreateWebhook", webhook=asked | {"name": "b"}, request_id="r"
    )
    racing = await asyncio.gather(*(team.refusal("CreateWebhook", webhook=asked) for _ in range(3)))
    assert sorted(racing) == ["", *["a workspace may have 3 webhooks; delete one first"] * 2]
    page = await team.do("ListWebhooks", page_size=2)
    assert len((await team.do("ListWebhooks", page_token=page.next_page_token)).webhooks) == 1
