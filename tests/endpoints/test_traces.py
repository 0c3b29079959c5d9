import asyncio
import gzip
import json

import aiohttp
import pytest
from aiohttp import web

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Agent
from sparring_domain.agents import round_spans
from sparring_domain.agents.round_reply import reply_of_messages, reply_of_text
from sparring_domain.agents.round_spans import RoundSpans
from sparring_domain.agents.shown_calls import why_calls_unseen
from sparring_domain.agents.span_inbox import SpanInbox, current_inbox
from sparring_gateway.service import gateway_of
from sparring_providers.spans.otlp import read_export, read_rounds
from tests.production.spans import call, export, span
from tests.simulator.play import play, says
from tests.support.hosted import hosted

TOOL = {
    "openinference.span.kind": "TOOL",
    "tool.name": "refund",
    "input.value": '{"id": 7}',
    "output.value": "ok",
}
RETRIEVER = {"openinference.span.kind": "RETRIEVER", "retrieval.documents.0.document.content": "30 days"}
CHAIN = {"openinference.span.kind": "CHAIN"}


class Round:
    def __init__(self, reply=None):
        self.spans = RoundSpans("here", lambda: False)
        self.trace, self.top = (int(it, 16) for it in self.spans.parent)
        self.reply = reply or reply_of_text("Done")

    def send(self, *spans):
        for found in read_rounds(export(*spans), True, "traces")[0]:
            self.spans.add(found)

    async def waiting(self, timeout_ms=60_000):
        """The join, once it has seen all that was sent."""
        task = asyncio.create_task(self.spans.join(self.reply, timeout_ms))
        await asyncio.sleep(0)
        return task

    @property
    def calls(self):
        return [it.name for turn in self.reply.turns for it in turn.tool_calls]


async def test_a_round_waits_for_its_outermost_span_and_no_longer():
    it = Round()
    tool = span(it.trace, 2, TOOL, parent=1)
    it.send(call(it.trace, 4, "Hi", "Done", parent=1), tool)
    assert not (joining := await it.waiting()).done()
    it.send(span(it.trace, 1, CHAIN, parent=it.top), span(it.trace, 3, RETRIEVER, parent=1), tool)
    assert await asyncio.wait_for(joining, 5)
    assert [(turn.role, turn.content) for turn in it.reply.turns] == [
        ("assistant", ""),
        ("tool", "ok"),
        ("assistant", "Done"),
    ]
    assert (it.calls, it.reply.reported["context"], it.reply.shows_tool_calls) == (
        ["refund"],
        ["30 days"],
        True,
    )


async def test_an_early_batch_with_no_outer_span_is_not_taken_for_the_whole():
    it = Round()
    it.send(call(it.trace, 1, "Hi", "A draft", parent=it.top))
    assert not (joining := await it.waiting()).done()
    it.send(span(it.trace, 2, TOOL, parent=it.top), call(it.trace, 3, "Hi", "Done", parent=it.top))
    assert await joining
    assert it.calls == ["refund"]


async def test_a_call_that_follows_the_models_answer_is_waited_for(monkeypatch):
    monkeypatch.setattr(round_spans, "_JUST_BEFORE_SECONDS", 0)
    monkeypatch.setattr(round_spans, "_LINGER_SECONDS", 0)
    it = Round()
    it.send(call(it.trace, 1, "Hi", "Done", parent=it.top))
    joining = await it.waiting()
    assert not (await asyncio.wait([joining], timeout=0.01))[0]
    it.send(span(it.trace, 2, TOOL, parent=it.top))
    assert await joining
    assert it.calls == ["refund"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda it: [], "no spans came"),
        (lambda it: [span(it.trace, 2, TOOL, parent=1)], "may be incomplete"),
        (
            lambda it: [call(it.trace, 1, "Hi", "Done", parent=it.top, droppedAttributesCount=3)],
            "lost attributes",
        ),
    ],
)
async def test_missing_spans_leave_the_calls_and_the_cost_unknown(make, cause):
    it = Round()
    it.send(*make(it))
    await it.spans.join(it.reply, 1)
    assert cause in it.reply.unread_tool_calls
    assert not it.reply.model_calls


@pytest.mark.parametrize("values", [{}, {"gen_ai.operation.name": "chat"}])
async def test_spans_that_would_not_show_a_call_are_no_evidence_of_none(monkeypatch, values):
    monkeypatch.setattr(round_spans, "_ONE_BATCH_SECONDS", 0)
    it = Round()
    it.send(span(it.trace, 1, values, parent=it.top, kind=2))
    assert await it.spans.join(it.reply, 1)
    assert not it.reply.shows_tool_calls


@pytest.mark.parametrize("is_a_tools_span", [True, False])
async def test_only_a_tools_own_span_vouches_for_a_round_that_shows_nothing(is_a_tools_span):
    it = Round()
    asking = {"openinference.span.kind": "LLM", "llm.output_messages.0.message.role": "assistant"}
    asking["llm.output_messages.0.message.tool_calls.0.tool_call.function.name"] = "refund"
    asking["llm.output_messages.0.message.tool_calls.0.tool_call.function.arguments"] = '{"id": 7}'
    it.send(span(it.trace, 1, TOOL if is_a_tools_span else asking, parent=it.top, kind=2))
    await it.spans.join(it.reply, 1)
    assert it.calls == ["refund"]
    blank = [Turn(role="user"), Turn(role="assistant", shows_tool_calls=False)]
    why = why_calls_unseen(Agent(endpoint={"traces": True}), [*it.reply.turns, *blank])
    assert bool(why) != is_a_tools_span


async def test_a_call_that_the_reply_shows_too_counts_once():
    shown = {"role": "assistant", "content": "Done", "tool_calls": [{"name": "refund", "args": {"id": 7}}]}
    it = Round(reply_of_messages({"messages": [shown]}, []))
    it.send(
        *(span(it.trace, n, TOOL, parent=1) for n in (2, 3)), span(it.trace, 1, {}, parent=it.top, kind=2)
    )
    await it.spans.join(it.reply, 1)
    assert it.calls == ["refund"] * 2


def test_a_rounds_spans_are_not_production_even_without_the_tracestate():
    reading = read_export(export(call(Round().trace, 1, "Hi", "Done")), True, "traces")
    assert [it.span.kind for it in reading.found] == ["test"]


async def test_spans_reach_a_worker_through_a_gateway_in_another_host(shared_home, server):
    answers = []

    async def reply(request):
        trace, top = (int(it, 16) for it in request.headers["traceparent"].split("-")[1:3])
        body = gzip.compress(export(span(trace, 2, TOOL, parent=1), span(trace, 1, {}, parent=top, kind=2)))
        for credential in ("wrong", key) if len(server.received) < 3 else ("wrong",):
            headers = {
                "Authorization": f"Bearer {credential}",
                "Content-Encoding": "gzip",
                "Content-Type": "application/json",
            }
            async with session.post(f"{gateway.url}/v1/traces", data=body, headers=headers) as response:
                answers.append(response.status)
        return web.json_response(says("Done"))

    server.will(reply)
    async with (
        hosted(shared_home, ["gateway"]) as front,
        hosted(shared_home, []) as worker,
        aiohttp.ClientSession() as session,
    ):
        gateway = gateway_of(front)
        _, key = await gateway.access.local_owner(None)
        current_inbox.set(SpanInbox(worker))
        agent = Agent(endpoint={"url": server.url, "traces": True})
        log = await play(agent, {"scripted_messages": ["a", "b"]})
        agent.endpoint.traces_timeout_ms = 1
        unheard = await play(agent, {"scripted_messages": ["a"]})
    assert answers == [401, 200, 401, 200, 401]
    assert [json.loads(it.arguments) for turn in log.turns for it in turn.tool_calls] == [{"id": 7}] * 2
    assert not why_calls_unseen(agent, log.turns)
    assert [it["content"] for it in server.bodies[1]["messages"]] == ["a", "Done", "b"]
    assert "no spans came" in why_calls_unseen(agent, unheard.turns)
