"""Erasing a person reaches their spans, and all that was made from them."""

import asyncio
import time

import pytest

from sparring_providers.digest import digest
from tests.channels.stand_ins.network import serving
from tests.production.langfuse import KEYS, Langfuse
from tests.production.spans import attributes, call, span
from tests.support.command_line import CommandLine, clean_environment

pytestmark = pytest.mark.asyncio(loop_scope="module")


def of(user, made):
    return made | {"attributes": made["attributes"] + attributes({"user.id": user})}


async def openings(shop):
    return sorted(it.opening for it in await shop.listed())


async def test_a_users_spans_leave_every_log_with_the_runs_made_from_them(shop, server, tmp_path):
    await shop.monitor(sample_rate=0)
    await shop.send(
        of("zelda", call(1, 1, "my zebra", "Yes", session="s")),
        call(2, 2, "my zebra", "Yes", "a second zebra", "No", session="s"),
        # Only the request's own span knows the user.
        call(3, 3, "a third zebra", "Yes", parent=4),
        span(3, 4, {"enduser.id": "zelda"}),
        of("zelda-2", call(4, 5, "a horse for zelda", "Yes")),
    )
    judged = (await shop.do("JudgeProductionConversations", agent_id="shop")).conversations
    theirs = next(it for it in judged if it.opening == "my zebra")
    sparring = CommandLine(tmp_path, clean_environment()).using(
        SPARRING_SERVER=server.url, SPARRING_API_KEY=shop.key
    )
    check = {"type": "not_contains", "value": "never"}
    suite = sparring.suite(cases=[{"name": theirs.id, "initial_message": "Hi", "checks": [check]}])

    def type_them():
        again = sparring("judge", theirs.run_id, "--suite", suite)
        sparring("judge", again.run_id, "--suite", suite)
        return [sparring("erase", "chat-user", "zelda", "--yes").out for _ in range(2)]

    for said in await asyncio.to_thread(type_them):
        assert said == 'Erased the chat user "zelda", in 2 conversations from spans and Langfuse.\n'
    assert b"zebra" not in await shop.stored()
    assert await shop.sql("SELECT count() AS n FROM conversation_turns") == [{"n": 0}]
    assert await openings(shop) == ["", "", "a horse for zelda"]


async def test_spans_from_before_an_erasure_are_erased_as_they_come_and_later_ones_are_kept(shop):
    await shop.do("SendChatMessage", agent_id="shop", user="zelda", text="Hi")
    await shop.do("EraseChatUser", user="zelda")
    await shop.send(call(1, 1, "my zebra", "Yes", parent=2))
    await shop.send(span(1, 2, {"user.id": "zelda"}))
    await shop.send(of("zelda", call(2, 3, "I am back", "Yes", startTimeUnixNano=str(time.time_ns()))))
    assert b"zebra" not in await shop.stored()
    assert await openings(shop) == ["", "", "I am back"]


async def test_someone_who_shares_a_trace_keeps_their_conversation(shop):
    await shop.send(
        of("zelda", call(1, 1, "my zebra", "Yes", session="one")),
        of("bob", call(1, 2, "my horse", "Yes", session="two")),
    )
    await shop.do("EraseChatUser", user="zelda")
    assert b"zebra" not in await shop.stored()
    assert await openings(shop) == ["", "my horse"]
    await shop.do("EraseChatUser", user="bob")
    assert b"horse" not in await shop.stored()


async def test_spans_under_the_id_that_a_chat_gave_its_agent_are_the_users(shop):
    said = await shop.do("SendChatMessage", agent_id="shop", user="zelda", text="my zebra")
    await shop.send(call(1, 1, "my zebra", "Yes", session=digest(said.chat_session_id, said.number)))
    assert len((await shop.do("EraseChatUser", user="zelda")).production_conversation_ids) == 1
    assert b"zebra" not in await shop.stored()


async def test_langfuses_conversations_are_erased_and_what_is_out_of_reach_is_named(shop):
    langfuse = Langfuse(True)
    langfuse.generation(None, "my zebra", "Yes")
    langfuse.observations[0]["userId"] = "zelda"
    async with serving(*langfuse.routes) as url:
        for name, value in KEYS.items():
            await shop.do("SetSecret", name=name, value=value, hosts=[url.removeprefix("http://")])

        async def point_at(**traces):
            entry = await shop.do("GetAgent", agent_id="shop")
            agent = {"id": entry.id, "etag": entry.etag, "traces": traces}
            await shop.do("UpdateAgent", agent=agent, update_mask="traces")

        await point_at(provider="langfuse", url=url)
        await shop.do("FetchLangfuse", agent_id="shop")
        await shop.do(
            "DraftProductionCase", production_conversation_id="latest", name="x", also_mask=["zebra"]
        )
        erased = await shop.do("EraseChatUser", user="zelda")
        await shop.do("FetchLangfuse", agent_id="shop")
        await point_at()
    assert erased.not_erased == [
        'the catalogue\'s cases that were drafted from them: "x"',
        "Langfuse's own copy",
    ]
    assert b"zebra" not in await shop.stored()


async def test_a_flag_of_the_monitor_keeps_what_it_does_not_name(shop, server, tmp_path):
    judge = {"model": shop.model("judge")}
    await shop.monitor(sample_rate=0, judge=judge)
    sparring = CommandLine(tmp_path, clean_environment()).using(
        SPARRING_SERVER=server.url, SPARRING_API_KEY=shop.key
    )

    def type_them():
        sparring("production", "monitor", "shop", "--never-say", "a", "--outcome", "Polite")
        more = ("--never-say", "b", "--outcome", "Brief", "--judge", "openai/other", "--remove", "a")
        assert 'removed: check not_contains "a"' in sparring("production", "monitor", "shop", *more).err

    await asyncio.to_thread(type_them)
    found = await shop.do("GetMonitor", agent_id="shop")
    assert [it.value_json for it in found.rubric.checks] == ['"guarantee"', '"b"']
    assert [it.statement for it in found.rubric.expected_outcomes] == ["Polite", "Brief"]
    assert (found.judge.model.model, found.judge.model.base_url) == ("openai/other", server.mock.base_url)
