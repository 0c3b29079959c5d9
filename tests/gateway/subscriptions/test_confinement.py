"""Credentials reach one consumer, and nothing else on the bus."""

import pytest

from tests.gateway.subscriptions.scene import STREAM
from tests.support.hosted import new_caller

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_a_subscriber_may_listen_only_on_its_own_inbox(scene):
    caller = new_caller()
    subscriber, other = await scene.subscriber(caller), await scene.subscriber(new_caller())
    for subject in (
        ">",
        "*.*",
        "sparring.v1.>",
        f"sparring.v1.{caller.workspace}.>",
        "sparring-work.>",
        "_INBOX.>",
        "sparring-inbox.>",
        "sparring-unchecked.>",
        f"{other.access.inbox_prefix}.>",
        "$JS.API.>",
        "$JS.ACK.>",
        "$JS.EVENT.>",
        "$SYS.>",
    ):
        await subscriber.client.subscribe(subject)
        assert (
            f'permissions violation for subscription to "{subject.lower()}"' in await subscriber.complaint()
        )


async def test_a_subscriber_may_send_only_pulls_and_acknowledgements_of_its_own(scene):
    caller = new_caller()
    subscriber, other = await scene.subscriber(caller), await scene.subscriber(new_caller())
    own = subscriber.access.consumer
    for subject in (
        f"sparring.v1.{caller.workspace}.run.r1.RunCancelled",
        "sparring-work.shared.judge",
        "sparring-wake.judge.public",
        other.pull_subject,
        f"{other.access.inbox_prefix}.x",
        f"$JS.ACK.{STREAM}.{other.access.consumer}.1.1.1.1.0",
        f"$JS.API.CONSUMER.MSG.NEXT.{STREAM}.*",
        "$JS.API.CONSUMER.MSG.NEXT.SPARRING_WORK_shared.judge",
        f"$JS.API.CONSUMER.CREATE.{STREAM}",
        f"$JS.API.CONSUMER.DURABLE.CREATE.{STREAM}.{own}",
        f"$JS.API.CONSUMER.DELETE.{STREAM}.{own}",
        f"$JS.API.CONSUMER.INFO.SPARRING_WORK_shared.{own}",
        f"$JS.API.CONSUMER.LIST.{STREAM}",
        f"$JS.API.CONSUMER.NAMES.{STREAM}",
        f"$JS.API.STREAM.INFO.{STREAM}",
        f"$JS.API.STREAM.MSG.GET.{STREAM}",
        f"$JS.API.DIRECT.GET.{STREAM}",
        f"$JS.API.STREAM.PURGE.{STREAM}",
        "$SYS.REQ.ACCOUNT.PING.CONNZ",
    ):
        await subscriber.client.publish(subject, b"{}", subscriber.client.new_inbox())
        assert f'permissions violation for publish to "{subject.lower()}"' in await subscriber.complaint()


async def test_a_subscriber_may_look_up_its_own_consumer_and_no_other(scene):
    caller = new_caller()
    subscriber, other = await scene.subscriber(caller), await scene.subscriber(new_caller())
    info = await subscriber.client.jetstream(timeout=20).consumer_info(STREAM, subscriber.access.consumer)
    assert info.config.filter_subject == f"sparring.v1.{caller.workspace}.run.*.*"
    for name in (other.access.consumer, "webhooks", "*"):
        await subscriber.client.publish(
            f"$JS.API.CONSUMER.INFO.{STREAM}.{name}", b"", subscriber.client.new_inbox()
        )
        assert "permissions violation for publish" in await subscriber.complaint()


@pytest.mark.parametrize(
    "reply",
    [
        "sparring.v1.{victim}.run.r1.RunCancelled",
        "sparring-work.shared.judge",
        "sparring-inbox.{consumer}.x",
        "sparring-inbox.{own}.*",
        "sparring-inbox.{own}.>",
        f"$JS.API.STREAM.PURGE.{STREAM}",
        f"$JS.API.STREAM.DELETE.{STREAM}",
        f"$JS.API.CONSUMER.DELETE.{STREAM}.{{consumer}}",
        f"$JS.API.CONSUMER.MSG.NEXT.{STREAM}.*",
        f"$JS.ACK.{STREAM}.{{consumer}}.1.1.1.1.0",
    ],
)
async def test_a_reply_subject_cannot_make_the_server_write_into_ours(scene, reply):
    caller, victim = new_caller(), new_caller()
    subscriber, bystander = await scene.subscriber(caller), await scene.subscriber(victim)
    reply = reply.format(
        victim=victim.workspace, own=subscriber.access.consumer, consumer=bystander.access.consumer
    )
    ours = [await scene.host.bus.client.subscribe(it) for it in (reply, f"sparring.v1.{victim.workspace}.>")]
    await scene.publish(victim, "theirs")
    await ours[1].next_msg(20)
    for _ in range(4):
        await scene.publish(caller, "{}")
    before = (await scene.jetstream.stream_info(STREAM)).state.messages
    acknowledge = (await subscriber.next()).reply
    await scene.host.bus.client.flush()
    already = ours[0].pending_msgs

    # Each is answered in its own way: with a description, an event, a status, nothing, and an event again.
    for subject, body in [
        (f"$JS.API.CONSUMER.INFO.{STREAM}.{subscriber.access.consumer}", b""),
        (subscriber.pull_subject, b"1"),
        (subscriber.pull_subject, b"{"),
        (acknowledge, b"+ACK"),
        (acknowledge, b"+NXT"),
    ]:
        await subscriber.client.publish(subject, body, reply)
    # Requests are taken in order, so these show that it has dealt with all of the above.
    await subscriber.client.request(acknowledge, b"+ACK", timeout=20)
    await subscriber.next()

    await scene.host.bus.client.flush()
    # A listener on a wildcard also hears the proper traffic.
    assert reply[-1] in "*>" or ours[0].pending_msgs == already
    assert ours[1].pending_msgs == 0
    assert (await scene.jetstream.stream_info(STREAM)).state.messages == before
    await subscriber.client.close()
    assert await bystander.take(1) == ["theirs"]
    for listener in ours:
        await listener.unsubscribe()


@pytest.mark.parametrize(
    "line",
    [
        b"PUB {pull} \xff\xfe 1\r\n1",
        b"PUB {ack}.\xff 0\r\n",
        b"HPUB {pull} 4 4\r\n\xff\xff\r\n",
        b"PUB {pull} a\x0cb 1\r\n1",
        b"PUB {ack}.a\x0cb 0\r\n",
    ],
)
async def test_a_garbled_request_does_not_stop_other_subscribers(scene, line):
    caller = new_caller()
    garbler, other = await scene.subscriber(caller), await scene.subscriber(caller)
    line = line.replace(b"{pull}", garbler.pull_subject.encode())
    line = line.replace(b"{ack}", f"$JS.ACK.{STREAM}.{garbler.access.consumer}".encode())
    # No client library would send these.
    await garbler.client._send_command(line + b"\r\n")
    await garbler.client.flush()
    await scene.publish(caller, "still here")
    assert (await other.next()).data == b"still here"
