import asyncio
from datetime import UTC, datetime

import pytest
from grpc.aio import AioRpcError

from sparring.v1.chat_events_pb2 import ChatStretchEnded
from sparring_channels.chat.rules import APOLOGY
from sparring_runtime.events.database import Database
from sparring_runtime.events.event import payload
from sparring_runtime.hosting.caller import Caller
from tests.channels.stand_ins.network import until
from tests.support.hosted import hosted


def last_asked(world):
    return [it["content"] for it in world.outside.asked[-1]["messages"]]


async def stretches(world):
    return [payload(it, ChatStretchEnded) for it in await world.events("ChatStretchEnded")]


async def test_first_messages_that_race_make_one_session_and_a_repeat_is_answered_once(world):
    await world.agent()
    said = await asyncio.gather(
        *(world.say("hello", request_id="same") for _ in range(5)), world.say("hi", "")
    )
    assert [it.reply for it in said] == ["Re: hello"] * 5 + ["Re: hi"]
    assert (await world.say("hello", request_id="same")).reply == "Re: hello"
    assert len(world.outside.asked) == 2
    assert {it.user: it.channel_id for it in await world.sessions()} == {"ann": "", world.caller.actor: ""}
    assert [it.id for it in await world.sessions(own_only=True)] == [said[5].chat_session_id]
    for fields, error in (
        ({"text": "other", "request_id": "same"}, "request_id: was already used"),
        ({"text": " "}, "text: is empty"),
        ({"text": "a" * 32_001}, "longer than 32,000"),
    ):
        with pytest.raises(AioRpcError, match=error):
            await world.say(**fields)


async def test_tools_answer_as_under_test_unless_a_channel_makes_them_live(world):
    hook = {
        "name": "refund",
        "mock_response_json": '"mocked"',
        "webhook": {"url": f"{world.outside.url}/hook"},
    }
    await world.model_agent(hook)
    message = await world.say("#call refund")
    assert [it.role for it in message.turns] == ["assistant", "tool", "assistant"]
    assert (message.reply, message.agent_version, world.outside.hooked) == ("Re: mocked", 1, [])
    assert (await world.messages(message.chat_session_id))[0].turns == message.turns
    telegram = world.networks["telegram"]
    await world.add(telegram, live_tools=True)
    await telegram.say(1, "#call refund")
    assert await telegram.heard(1, 1) == ["Re: from the webhook"]
    assert {it["Authorization"] for it in world.outside.headers} == {"Bearer the-model-key"}


async def test_an_agent_may_name_a_catalogue_model(world):
    model = {"name": "house", "provider": "openai", "model": "mini", "base_url": f"{world.outside.url}/v1"}
    await world.call("CreateModel", model=model)
    await world.agent(model={"model": "house"})
    assert (await world.say("hello")).reply == "Re: hello"
    assert world.outside.asked[0]["model"] == "mini"


async def test_a_failure_is_an_apology_to_the_user_and_a_cause_in_the_record(world, monkeypatch):
    message = await world.say("#crash")
    assert (message.outcome, message.reply, message.failure.stage) == ("failed", APOLOGY, "agent")
    assert "HTTP 400" in message.failure.message
    assert (await world.say("#x0")).failure.message == "the agent's reply is empty"
    await world.say("again")
    assert last_asked(world) == ["#crash", APOLOGY, "#x0", APOLOGY, "again"]
    monkeypatch.setenv("SPARRING_DENY_URLS", "127.0.0.1")
    await world.start()
    assert "SPARRING_DENY_URLS" in (await world.say("denied")).failure.message


async def test_history_is_bounded_also_after_a_restart_and_keys_never_repeat(world, monkeypatch):
    monkeypatch.setenv("SPARRING_CHAT_HISTORY_MESSAGES", "2")
    await world.start()
    for text in "abcd":
        await world.say(text, request_id=text)
    assert last_asked(world) == ["b", "Re: b", "c", "Re: c", "d"]
    await world.start()
    assert (await world.say("a", request_id="a")).reply == "Re: a"
    said = await world.say("e")
    assert last_asked(world) == ["c", "Re: c", "d", "Re: d", "e"]
    await world.call("RestartChatSession", chat_session_id=said.chat_session_id)
    await world.say("f")
    assert last_asked(world) == ["f"]
    assert len({it["Idempotency-Key"] for it in world.outside.headers}) == 6
    *earlier, fresh = (it["metadata"]["conversation_id"] for it in world.outside.asked)
    assert len(set(earlier)) == 1 and fresh not in earlier
    pages, request = [], {"chat_session_id": said.chat_session_id, "page_size": 3, "newest_first": True}
    while not pages or pages[-1].next_page_token:
        pages.append(
            await world.call(
                "ListChatMessages", page_token=(pages and pages[-1].next_page_token) or "", **request
            )
        )
    assert [[it.text for it in page.messages] for page in pages] == [["f", "", "e"], ["d", "c", "b"], ["a"]]


async def test_a_watcher_on_another_replica_sees_a_message_wait_and_then_its_reply(world):
    sent = await world.say("#hold on", return_at_once=True)
    await world.start()
    seen = []
    async for message in world.stream("WatchChatSession", chat_session_id=sent.chat_session_id):
        seen.append((message.delivery, message.reply))
        world.outside.go_on.set()
    assert seen == [("waiting", ""), ("delivered", "Re: #hold on")]


async def test_a_stretch_ends_with_a_new_version_the_agents_goodbye_or_silence(world, monkeypatch):
    monkeypatch.setattr("sparring_channels.chat.agents.FRESH_SECONDS", 0)
    agent = await world.model_agent({"name": "end_call"})
    first, second = await world.say("one"), await world.say("#crash")
    edit = {"id": agent.id, "etag": agent.etag, "definition": {"system_prompt": "Be kind."}}
    await world.call("UpdateAgent", agent=edit)
    await world.call("PublishAgent", agent_id="shop")
    assert (await world.say("#call end_call")).ends_conversation
    await world.say("back")
    assert last_asked(world) == ["Be kind.", "back"]
    monkeypatch.setenv("SPARRING_CHAT_IDLE_SECONDS", "1")
    await world.start()

    async def all_three():
        return len(found := await stretches(world)) == 3 and found

    ended = await until(all_three)
    assert [(it.reason, it.agent_version) for it in ended] == [
        ("agent_changed", 1),
        ("agent_ended", 2),
        ("idle", 2),
    ]
    assert (ended[0].agent_id, ended[0].message_numbers) == (agent.id, [first.number, second.number])
    assert (ended[0].failure_count, ended[0].usage.total_tokens, len(ended[0].round_latencies_ms)) == (
        1,
        12,
        1,
    )


async def test_an_erased_user_leaves_nothing_even_with_a_reply_in_flight(world):
    telegram = world.networks["telegram"]
    await world.add(telegram)
    await world.say("my address", "424242")
    await world.say("another's words", "bob")
    await telegram.say(424242, "#hold my card")
    await until(lambda: world.outside.times_asked("#hold my card"))
    first = world.hosts[0]
    await world.start()
    erased = await world.call("EraseChatUser", user="424242")
    world.outside.go_on.set()
    await telegram.say(424242, "hello")
    assert await telegram.heard(424242, 1) == ["Re: hello"]
    await world.say("hi", "424242", host=first)
    assert last_asked(world) == ["hi"]
    assert (await world.call("EraseChatUser", user="424242")) == erased
    logged = await world.logged()
    assert [it for it in (b"424242", b"my address", b"my card", b"Ann", b"another's") if it in logged] == [
        b"another's"
    ]
    assert [it.user for it in await world.sessions()] == ["", "bob", ""]
    assert {it.is_erased for it in await world.messages(erased.chat_session_ids[0])} == {True}


async def test_retention_deletes_only_old_text_and_the_agent_forgets_it(world):
    old = await world.say("old words")
    request = {"before": datetime.now(UTC).isoformat(), "caller": Caller(world.caller.workspace)}
    await world.say("new words")
    assert (await world.call("ExpireChatText", validate_only=True, **request)).session_count == 1
    assert b"old words" in await world.logged()
    assert [(await world.call("ExpireChatText", **request)).session_count for _ in range(2)] == [1, 0]
    await world.say("next")
    assert last_asked(world) == ["new words", "Re: new words", "next"]
    assert b"old words" not in await world.logged()
    assert [it.is_erased for it in await world.messages(old.chat_session_id)] == [True, False, False]


async def test_the_retention_service_reaches_chats(world, monkeypatch):
    await world.add(world.networks["telegram"])
    await world.say("private words")
    addresses = {"channels": world.hosts[0].address}
    services = ("resource", "orchestrator", "simulator", "judge", "analytics")
    monkeypatch.setattr("sparring_analytics.retention.wiring.clock", lambda: datetime(2999, 1, 1, tzinfo=UTC))
    async with hosted(world.home, services, addresses=addresses, takes_work=False) as host:
        due = await world.call("ApplyRetention", validate_only=True, host=host)
        assert (due.expired_chat_session_count, due.problems) == (1, [])
        await world.call("EraseWorkspace", confirmation=world.caller.workspace, host=host)
    assert b"private words" not in await world.logged()
    assert (await world.call("ListChannels")).channels == []
    await until(lambda: not world.networks["telegram"].polls)


async def test_a_lost_table_of_sessions_is_rebuilt_the_same(world):
    await world.say("one")
    await world.say("two")
    await world.say("#hold three", "bob", return_at_once=True)
    before = await world.sessions()
    database = Database(world.home.addresses.postgres_url("channels"), "channels")
    await database.fetch("DELETE FROM chat_sessions WHERE workspace = $1", world.caller.workspace)
    database.close()
    assert await world.sessions() == []
    assert (await world.call("RebuildChatSessions")).session_count == 2
    assert await world.sessions() == before
    assert [(it.message_count, it.waiting_count) for it in before] == [(1, 1), (2, 0)]
