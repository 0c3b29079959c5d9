"""What waits for a receiver outlasts the server, the stream and the home."""

import asyncio
import json
from types import SimpleNamespace

import grpc
import pytest

from sparring.v1 import webhook_service_pb2 as pb
from sparring.v1.webhook_service_pb2_grpc import WebhookServiceStub
from sparring_ops.stack import Stack
from sparring_runtime.events.subjects import PUBLIC_STREAM
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN, SERVICES_WITH_LOGS
from tests.support.homes import quick_folder, ready_home
from tests.support.hosted import hosted
from tests.support.suites import MODELS, one_liner
from tests.webhooks.receiver import KEY, Receiver, eventually


@pytest.fixture
def home(monkeypatch):
    monkeypatch.setenv("SPARRING_WEBHOOK_RETRY_SECONDS", "0.1")
    with (stack := Stack(ready_home(), SERVICES_WITH_LOGS)) as addresses:
        yield SimpleNamespace(addresses=addresses, path=stack.home)


@pytest.fixture
async def receiver():
    yield (made := Receiver())
    await made.stop()


@pytest.fixture
def command(sparring, home):
    async def call(*arguments, code=0, at=home.path, **variables):
        chosen = sparring.using(SPARRING_HOME=at, **variables)
        return await asyncio.to_thread(chosen, *arguments, code=code)

    sparring.suite(agent=MODELS["agent"], cases=[one_liner("greeting", "Hello")])
    return call


async def logged(host, webhook_id, holds):
    async def look():
        request = pb.ListWebhookDeliveriesRequest(webhook_id=webhook_id)
        found = (await WebhookServiceStub(host.channel("resource")).ListWebhookDeliveries(request)).deliveries
        return holds(found) and found

    return await eventually(look)


async def test_deliveries_outlast_a_restart_a_lost_stream_and_a_restore_and_each_is_sent_once(
    command, home, receiver
):
    arguments = ("create", "ci", "--from-env", "HOOK", "--event", "RunCompleted", "--event", "TurnProduced")
    made = (await command("webhook", *arguments, HOOK=receiver.url)).json
    runs = [(await command("run", "suite.yaml")).run_id]
    async with hosted(home, SERVICES_OF_A_RUN) as host:
        await logged(host, made["id"], lambda found: len(found) == 3 and found[-1].attempt_count)

    await receiver.start()
    async with hosted(home, SERVICES_OF_A_RUN) as host:
        await logged(host, made["id"], lambda found: {it.status for it in found} == {"delivered"})
        await receiver.stop()
        await host.bus.remove(PUBLIC_STREAM.name)
        runs.append((await command("run", "suite.yaml")).run_id)
        await logged(host, made["id"], lambda found: len(found) == 6)

    await command("backup", "all.zip")
    await command("restore", "all.zip", at=(path := quick_folder() / "restored"))
    await receiver.start()
    with Stack(path, SERVICES_WITH_LOGS) as addresses:
        async with hosted(SimpleNamespace(addresses=addresses, path=path), SERVICES_OF_A_RUN) as host:
            await logged(host, made["id"], lambda found: {it.status for it in found} == {"delivered"})

    events = [it.verified(made["secret"]) for it in receiver.asked]
    assert [it["run_id"] for it in events] == [runs[0]] * 3 + [runs[1]] * 3
    assert [it["text_erased"] for it in events] == [False] * 6


async def test_the_commands_manage_a_webhook_whose_delivery_was_given_up(
    command, home, receiver, monkeypatch
):
    made = (
        await command("webhook", "create", "[b]ci", "--url", receiver.url, "--event", "RunCompleted")
    ).json
    hook = made["id"]
    assert "connection refused" in (await command("webhook", "test", hook, code=3)).err
    await command("run", "suite.yaml")
    monkeypatch.setenv("SPARRING_WEBHOOK_GIVE_UP_HOURS", "0.0001")
    async with hosted(home, ["resource"]) as host:
        await logged(host, hook, lambda found: [it.status for it in found] == ["failed"] * 2)

    listed, log = (await command("webhook", "list")).out, (await command("webhook", "deliveries", hook)).out
    assert "[b]ci" in listed and "1 failed" in listed and "RunCompleted" in log
    assert (await command("webhook", "retry", hook)).out == "Deliveries queued: 1.\n"
    secret = (await command("webhook", "rotate", hook)).out.strip()
    await receiver.start()
    await command("webhook", "test", hook)
    assert receiver.taken[0].verified(secret)["data"] == {"webhook_id": hook}
    changed = (await command("webhook", "update", hook, "--pause", "--name", "old")).json
    assert (changed["paused"], changed["name"], changed["pending_count"]) == (True, "old", 1)
    misplaced = await command("webhook", "create", "ci", receiver.url, code=2)
    assert KEY not in json.dumps([made, changed, listed, log, misplaced.err])
    await command("webhook", "delete", hook)
    await command("webhook", "show", hook, code=2)


async def test_the_url_policy_holds_when_a_webhook_is_made_and_at_each_connection(
    home, receiver, monkeypatch
):
    await receiver.start()
    monkeypatch.setenv("SPARRING_DENY_URLS", "127.0.0.0/8,::1")
    async with hosted(home, ["resource"]) as host:
        api = WebhookServiceStub(host.channel("resource"))
        with pytest.raises(grpc.aio.AioRpcError, match="SPARRING_DENY_URLS"):
            await api.CreateWebhook(pb.CreateWebhookRequest(webhook={"name": "a", "url": receiver.url}))
        by_name = {"name": "a", "url": receiver.url.replace("127.0.0.1", "localhost")}
        made = await api.CreateWebhook(pb.CreateWebhookRequest(webhook=by_name))
        tested = await api.TestWebhook(pb.TestWebhookRequest(webhook_id=made.webhook.id))
    assert "SPARRING_DENY_URLS" in tested.attempts[0].error
    assert receiver.asked == []
