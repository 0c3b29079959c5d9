"""Production conversations through the gateway, with every service in this process."""

import asyncio
import gzip
import json
from datetime import UTC, datetime, timedelta

import pytest
from aiohttp import web

from sparring.v1.chat_service_pb2 import ExpireChatTextRequest
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
from sparring_channels.production.judging import Judging
from sparring_runtime.hosting.caller import Caller
from tests.channels.stand_ins.network import serving
from tests.production.langfuse import KEYS, Langfuse
from tests.production.spans import call, export, lines, span
from tests.production.test_evidence import CASES
from tests.support.command_line import CommandLine, clean_environment
from tests.support.hosted import hosted

pytestmark = [
    pytest.mark.asyncio(loop_scope="module"),
    pytest.mark.filterwarnings("ignore:The opentelemetry"),
]

NEWEST = "gen_ai_latest_experimental"


async def run_application(shop, monkeypatch, conventions, capture, protocol):
    from tests.production.application import converse

    for name, value in {
        "SERVICE_NAME": "shop",
        "RESOURCE_ATTRIBUTES": "sparring.agent.version=1",
        "EXPORTER_OTLP_ENDPOINT": shop.server.url,
        "EXPORTER_OTLP_HEADERS": f"authorization=Bearer%20{shop.key}",
        "EXPORTER_OTLP_COMPRESSION": "gzip",
        "SEMCONV_STABILITY_OPT_IN": conventions,
        "INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT": capture,
    }.items():
        monkeypatch.setenv(f"OTEL_{name}", value)
    await asyncio.to_thread(converse, shop.server.mock.base_url, protocol)
    (listed,) = await shop.listed()
    return await shop.get(listed.id)


@pytest.mark.parametrize(
    ("conventions", "capture", "protocol"),
    [
        ("", "true", "http"),
        (NEWEST, "span_only", "http"),
        (NEWEST, "event_only", "grpc"),
        (NEWEST, "span_and_event", "grpc"),
    ],
)
async def test_the_real_instrumentations_spans_become_the_transcript(
    shop, monkeypatch, conventions, capture, protocol
):
    found = await run_application(shop, monkeypatch, conventions, capture, protocol)
    assert lines(found) == [
        ("system", "Be brief."),
        ("user", "Hello"),
        ("assistant", "Reply 1 to: Hello"),
        ("user", 'Where is it?\n#call find_order {"id": 7}'),
        ("assistant", [("find_order", {"id": 7})]),
        ("tool", "lost"),
        ("assistant", "Tools said: lost"),
        ("user", "Thanks"),
        ("assistant", "Reply 3 to: Thanks"),
    ]
    asked, answered = found.transcript[4:6]
    assert (answered.name, answered.tool_call_id) == ("find_order", asked.tool_calls[0].id)
    assert (found.agent_id, found.agent_version, found.external_id) == (shop.agent.id, 1, "s-1")
    assert (list(found.warnings), found.usage.total_tokens > 0) == ([], True)


async def test_spans_with_no_content_say_how_to_turn_capture_on(shop, monkeypatch):
    found = await run_application(shop, monkeypatch, "", "false", "http")
    advice = "OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=true"
    assert advice in found.warnings[0]
    assert advice in await shop.refusal("DraftProductionCase", production_conversation_id=found.id)


async def test_the_receiver_refuses_what_it_must_and_keeps_the_good_spans_of_a_bad_export(shop):
    good = export(call(1, 1, "Hi", "Hello"))
    viewer = await shop.do("CreateApiKey", api_key={"name": "reader", "role": "ROLE_VIEWER"})
    for status, body, headers in (
        (401, good, {"Authorization": "Bearer wrong"}),
        (403, good, {"Authorization": f"Bearer {viewer.secret}"}),
        (415, good, {"Content_Type": "text/plain"}),
        (400, good[:-9], {}),
        (400, gzip.compress(good)[:-9], {"Content_Encoding": "gzip"}),
        (413, gzip.compress(b" " * (17 << 20), 1), {"Content_Encoding": "gzip"}),
    ):
        assert (await shop.post(body, **headers))[0] == status
    assert await shop.post(b"{}", "metrics") == (200, {})
    _, stranger = await shop.post(export(call(1, 1, "Hi", "Hello"), service="billing"))
    assert 'no agent of the catalogue is called "billing"' in stranger["partialSuccess"]["errorMessage"]
    assert await shop.listed() == []

    cut_off = span(2, 1, {"gen_ai.operation.name": "chat", "gen_ai.input.messages": '[{"role": "us'})
    mixed = export(cut_off, call(3, 1, "Hi", "Hello", traceId="12"), 7, call(1, 1, "Hi \0 \ud800", "Hello"))
    status, reply = await shop.post(gzip.compress(mixed), Content_Encoding="gzip")
    assert (status, reply["partialSuccess"]["rejectedSpans"]) == (200, "3")
    assert "gen_ai.input.messages is not valid JSON" in reply["partialSuccess"]["errorMessage"]
    assert sorted((it.turn_count, "not valid JSON" in it.cause) for it in await shop.listed()) == [
        (0, True),
        (2, False),
    ]


async def test_what_was_not_seen_is_judged_as_an_error_and_a_late_span_is_judged_too(shop, monkeypatch):
    monkeypatch.setattr("sparring_channels.production.intake.MOST_PER_TRACE", 2)
    _, reply = await shop.post((CASES / "dropped-attributes.json").read_bytes())
    assert "droppedAttributesCount is 6" in reply["partialSuccess"]["errorMessage"]
    await shop.send(span(1, 1, {"gen_ai.operation.name": "chat"}))
    for number in (1, 2, 3):
        await shop.post(export(call(2, number, "Hi", "Hello")))
    await shop.monitor(sample_rate=0)
    judged = (await shop.do("JudgeProductionConversations", agent_id="shop")).conversations
    assert [it.status for it in judged] == ["error"] * 3
    for cause in ("droppedAttributesCount", "hold no messages", "a trace may have 2 spans"):
        assert sum(cause in it.cause for it in judged) == 1

    await shop.monitor()
    await shop.send(call(3, 5, "a", "A", session="s"))
    await shop.once(lambda found: "passed" in [it.status for it in found])
    await shop.send(call(4, 6, "a", "A", "b", "I guarantee it", session="s"))
    await shop.once(lambda found: "failed" in [it.status for it in found])


async def test_a_late_span_amends_its_conversation_whose_latest_verdict_counts_in_trends(shop):
    await shop.send(call(1, 1, "Hi", "Hello", parent=9))
    # Its parent ends last, and only that knows the session.
    await shop.send(span(1, 9, {"session.id": "s"}))
    await shop.monitor(sample_rate=0)
    (first,) = (await shop.do("JudgeProductionConversations", agent_id="shop")).conversations
    assert first.status == "passed"
    (point,) = (await shop.do("ListTrends", filter={"kind": "production"})).points
    assert (point.figures.passed_count, point.figures.failed_count) == (1, 0)
    for _ in range(2):
        await shop.send(call(2, 2, "Hi", "Hello", "Refund?", "I guarantee it", session="s"))
    (amended,) = await shop.listed()
    assert (amended.id, amended.turn_count, amended.is_verdict_outdated) == (first.id, 4, True)
    again = await shop.do("JudgeProductionConversations", production_conversation_ids=[first.id[:8]])
    assert [(it.status, it.is_verdict_outdated) for it in again.conversations] == [("failed", False)]
    (point,) = (await shop.do("ListTrends", filter={"kind": "production"})).points
    assert (point.figures.passed_count, point.figures.failed_count) == (0, 1)
    assert not (await shop.do("ListTrends")).points
    assert not (await shop.do("ListRuns")).runs


async def test_two_replicas_judge_each_of_a_sample_once_and_apart_from_test_runs(shop, server, monkeypatch):
    note, crashes = Judging.note, [RuntimeError()]

    async def crash_once(self, batch, event):
        """After the run is made, and before that is recorded."""
        if crashes:
            raise crashes.pop()
        await note(self, batch, event)

    monkeypatch.setattr(Judging, "note", crash_once)
    calls_before = server.mock.stats()["calls"].get("judge", 0)
    outcome = {"expected_outcomes": [{"statement": "It is polite"}]}
    monitor = await shop.monitor(sample_rate=0.5, judge={"model": shop.model("judge")}, rubric=outcome)
    assert monitor.judge.model.api_key.startswith("${")
    others = dict.fromkeys(("resource", "orchestrator", "analytics"), server.host.address)
    async with hosted(server.home, ["channels"], addresses=others):
        await shop.send(*(call(n, n, "Hi #fail" if n % 2 else "Hi", "Hello") for n in range(1, 31)))
        drawn = {it.id for it in await shop.listed() if it.id < "8"}
        found = await shop.judged(len(drawn))
    assert {it.id for it in found if it.status != "unjudged"} == drawn
    failed = {it.id for it in found if it.id in drawn and "#fail" in it.opening}
    assert {it.id for it in await shop.listed(status="failed")} == failed
    assert server.mock.stats()["calls"]["judge"] - calls_before == len(drawn)
    assert not crashes
    assert b"a-written-key" not in await shop.stored()

    paged, token = [], ""
    while token or not paged:
        page = await shop.do("ListProductionConversations", failed_first=True, page_size=7, page_token=token)
        paged, token = [*paged, *page.conversations], page.next_page_token
    assert paged == sorted(found, key=lambda it: ["failed", "passed", "unjudged"].index(it.status))
    await shop.do("RebuildChatSessions")
    assert await shop.listed() == found

    assert (
        list((await shop.do("ListRuns")).runs)
        == list((await shop.do("ListTrends", group_by=["agent"])).points)
        == []
    )
    (point,) = (await shop.do("ListTrends", filter={"kind": "production"}, group_by=["agent"])).points
    assert (point.agent, point.figures.failed_count, point.figures.passed_count) == (
        "shop",
        len(failed),
        len(drawn - failed),
    )
    assert [it.used for it in (await shop.do("GetUsage")).quotas if it.quota == "runs"] == [0]


async def test_the_daily_limit_holds_and_a_judge_that_cannot_be_called_is_an_error(shop):
    await shop.monitor(daily_limit=2, judge={"model": shop.model("judge") | {"api_key": "${MISSING}"}})
    await shop.send(*(call(n, n, "Hi", "Hello") for n in range(1, 4)))
    found = await shop.judged(2)
    assert sorted(it.status for it in found) == ["error", "error", "unjudged"]
    assert all("no secret MISSING" in it.cause for it in found if it.status == "error")
    assert (await shop.do("GetMonitor", agent_id="shop")).judged_count == 2
    assert "nothing to decide by" in await shop.refusal("SetMonitor", monitor={"agent_id": "shop"})


async def test_a_judge_that_reports_no_tokens_uses_up_the_daily_cost_limit(shop):
    async def complete(request):
        return web.json_response({"choices": [{"message": {"content": "No verdict"}}]})

    async def spent():
        return (await shop.do("GetMonitor", agent_id="shop")).cost_nano_usd

    async with serving(web.post("/chat/completions", complete)) as url:
        # At a dollar a token, the judge's prompt alone passes the limit.
        model = shop.model("judge") | {"base_url": url, "price": {"input": 1e6, "output": 0}}
        await shop.monitor(daily_cost_limit_usd=5, judge={"model": model})
        await shop.send(call(1, 1, "Hi", "Hello"))
        async with asyncio.timeout(30):
            while not await spent():
                await asyncio.sleep(0.05)
    assert await spent() > 5e9


async def test_saving_a_monitor_does_not_skip_those_that_were_waiting(shop):
    await shop.send(call(1, 1, "Before any monitor", "Hello"))
    await shop.monitor(daily_limit=1)
    await shop.send(call(2, 2, "Hi", "Hello"), call(3, 3, "Hi", "Hello"))
    await shop.judged(1)
    await shop.monitor(daily_limit=9)
    assert [it.status for it in await shop.judged(2)] == ["passed", "passed", "unjudged"]


async def test_what_the_judge_broke_down_on_is_still_unjudged_and_counts_once(shop):
    async def judge(key):
        await shop.monitor(sample_rate=0, judge={"model": shop.model("judge") | {"api_key": key}})
        judged = await shop.do("JudgeProductionConversations", agent_id="shop")
        return sorted(it.status for it in judged.conversations), judged.has_more

    await shop.send(span(1, 1, {"gen_ai.operation.name": "chat"}))
    await shop.monitor(sample_rate=0)
    await shop.do("JudgeProductionConversations", agent_id="shop")
    await shop.send(call(2, 2, "Hi", "Hello"))
    assert await judge("${MISSING}") == (["error"], False)
    # The one with no messages is an error of its own, which no judge can mend.
    assert await judge("a-written-key") == (["passed"], False)
    (point,) = (await shop.do("ListTrends", filter={"kind": "production"})).points
    assert (point.figures.passed_count, point.figures.error_count) == (1, 1)


async def test_a_monitor_is_refused_by_its_own_fields(shop):
    async def refusal(**monitor):
        return await shop.refusal("SetMonitor", monitor={"agent_id": "shop"} | monitor)

    assert "monitor.judge.model: is needed" in await refusal(judge={"pass_threshold": 60})
    unknown = {"model": shop.model("judge"), "metrics": [{"metric": "charm"}]}
    assert "monitor.judge.metrics[0]" in await refusal(judge=unknown)
    assert "monitor.rubric.checks[0]" in await refusal(rubric={"checks": [{"type": "charm"}]})


async def test_a_chat_is_judged_drafted_and_erased_with_its_user(shop):
    await shop.monitor(rubric={"checks": [{"type": "not_contains", "value_json": '"lost"'}]})
    asking = 'I am Zelda.\n#call find_order {"email": "ann@mail.example"}'
    for user, text in (("zelda-1", asking), ("bob-2", "Good morning")):
        said = await shop.do("SendChatMessage", agent_id="shop", user=user, text=text)
        await shop.do("RestartChatSession", chat_session_id=said.chat_session_id)
    kept, bad = await shop.judged(2)
    assert (bad.status, bad.user, bad.agent_version, kept.status) == ("failed", "zelda-1", 1, "passed")

    made = await shop.do("DraftProductionCase", production_conversation_id=bad.id, collection="live")
    draft = (await shop.do("GetCase", case_id=made.case_id)).definition
    assert list(draft.scripted_messages) == ['I am Name1.\n#call find_order {"email": "person1@example.com"}']
    (mock,) = draft.expected_tool_calls[0].mock_responses
    assert json.loads(mock.expected_params_json) == {"email": "person1@example.com"}
    assert json.loads(mock.response_json) == {"email": "person1@example.com", "state": "lost"}
    assert (draft.status, [it.value_json for it in draft.checks]) == ("draft", ['"lost"'])

    said_there = "SELECT count() AS n FROM conversation_turns WHERE user_input LIKE '%Zelda%'"
    assert await shop.sql(said_there) == [{"n": 1}]
    await shop.do("EraseChatUser", user="zelda-1")
    assert await shop.sql(said_there) == [{"n": 0}]
    assert b"zelda" not in (await shop.stored()).lower()
    gone, whole = await shop.get(bad.id), await shop.get(kept.id)
    assert (gone.is_erased, gone.status, gone.turn_count, gone.verdict.checks[0].detail) == (
        True,
        "failed",
        0,
        "",
    )
    assert (whole.opening, whole.verdict.passed) == ("Good morning", True)


@pytest.mark.parametrize("cause", ["request", "age", "workspace"])
async def test_erased_spans_leave_every_log_and_do_not_come_back(shop, server, cause):
    await shop.monitor()
    await shop.send(
        sent := call(1, 1, "my zebra", "I guarantee a zebra", session="zebra" * (cause != "request"))
    )
    if cause == "request":
        # It is then judged once more, as the session that it turns out to be part of.
        await shop.judged(1)
    await shop.send(span(1, 9, {"session.id": "zebra"}))
    await shop.judged(1)
    if cause == "request":
        await shop.do("EraseProductionConversation", production_conversation_id="latest")
    elif cause == "age":
        chats, request = ChatServiceStub(server.host.channel("channels")), ExpireChatTextRequest()
        for days, is_kept in ((-1, True), (1, False)):
            request.before.FromDatetime(datetime.now(UTC) + timedelta(days))
            await chats.ExpireChatText(request, metadata=Caller(shop.workspace).metadata)
            assert (b"zebra" in await shop.stored()) == is_kept
    else:
        await shop.do("EraseWorkspace", confirmation=shop.workspace)
    await shop.post(
        export(sent, call(2, 2, "my zebra", "I guarantee a zebra", "Sure?", "Yes", session="zebra"))
    )
    assert b"zebra" not in await shop.stored()
    assert [(it.is_erased, it.status) for it in await shop.listed()] == [(True, "failed")]


@pytest.mark.parametrize("has_second_api", [True, False])
async def test_langfuse_is_read_in_pages_and_then_polled_from_its_cursor(shop, has_second_api):
    langfuse = Langfuse(has_second_api)
    said = [{"role": role, "content": text} for text in "abc" for role in ("user", "assistant")]
    for turn in range(3):
        langfuse.generation("s", said[: 2 * turn + 1], said[2 * turn + 1], minutes_ago=90 - turn)
    async with serving(*langfuse.routes) as url:

        async def point_at(**traces):
            entry = await shop.do("GetAgent", agent_id="shop")
            await shop.do(
                "UpdateAgent",
                agent={"id": entry.id, "etag": entry.etag, "traces": traces},
                update_mask="traces",
            )

        await point_at(provider="langfuse", url=url)
        assert "no secret LANGFUSE_PUBLIC_KEY" in await shop.refusal("FetchLangfuse", agent_id="shop")
        for name in KEYS:
            await shop.do("SetSecret", name=name, value="a-wrong-key", hosts=[url.removeprefix("http://")])
        assert "refused the credentials" in await shop.refusal("FetchLangfuse", agent_id="shop")
        assert "LANGFUSE_PUBLIC_KEY" in (await shop.do("GetMonitor", agent_id="shop")).fetch_error
        for name, value in KEYS.items():
            await shop.do("SetSecret", name=name, value=value, hosts=[url.removeprefix("http://")])
        await shop.do("FetchLangfuse", agent_id="shop")
        found = await shop.get()
        assert lines(found) == [(it["role"], it["content"]) for it in said]
        assert (found.source, found.usage.total_tokens) == ("langfuse", 36)

        langfuse.generation("other", "plain words", "a plain reply")
        await shop.once(lambda found: [it.opening for it in found] == ["plain words", "a"])
        await shop.do("FetchLangfuse", agent_id="shop")
        since = datetime.fromisoformat(
            langfuse.queries[-1].get("fromStartTime") or langfuse.queries[-1]["fromTimestamp"]
        )
        assert datetime.now(UTC) - since < timedelta(minutes=60)
        await point_at()
    assert b"sk-lf-secret" not in await shop.stored()


async def test_the_commands_import_a_file_and_list_its_conversations_on_a_server(shop, server, tmp_path):
    spans = [export(call(n, n, f"Question {n}", "[red]\x1b[2J"), service="web") for n in (1, 2)]
    (tmp_path / "spans.jsonl").write_bytes(b"\n".join([spans[0], b'{"resourceSp', spans[1]]))
    sparring = CommandLine(tmp_path, clean_environment()).using(
        SPARRING_SERVER=server.url, SPARRING_API_KEY=shop.key
    )

    def type_them():
        sparring("production", "source", "shop", "opentelemetry", "--service", "web")
        imported = sparring("production", "import", "spans.jsonl", code=3)
        assert "Made or amended 2 conversations" in imported.out
        assert "spans.jsonl:2: is not JSON" in imported.err
        assert [it["opening"] for it in sparring("production", "list", "--json").json] == [
            "Question 2",
            "Question 1",
        ]
        shown = sparring("production", "show", "latest").out
        assert ("[red]" in shown, "\x1b" in shown) == (True, False)

    await asyncio.to_thread(type_them)


async def test_a_taken_name_is_refused_and_a_further_mask_leaves_no_copy_in_the_catalogue(shop):
    await shop.send(call(1, 1, "Tell Quimby I paid", "Done"), call(2, 2, "Hello", "Hi"))
    first, second = sorted(await shop.listed(), key=lambda it: "Quimby" not in it.opening)
    made = await shop.do("DraftProductionCase", production_conversation_id=first.id, name="paid")
    taken = await shop.refusal("DraftProductionCase", production_conversation_id=second.id, name="paid")
    assert 'name: another case already has the name "paid"' in taken
    again = await shop.do("DraftProductionCase", production_conversation_id=first.id, also_mask=["quimby"])
    assert (again.case_id, again.is_created, again.is_updated) == (made.case_id, False, True)
    assert not (await shop.do("DraftProductionCase", production_conversation_id=first.id)).is_updated
    assert (await shop.do("GetCase", case_id="paid")).definition.scripted_messages == ["Tell Masked1 I paid"]
    history = await shop.do("ListHistory", entry_id=made.case_id)
    assert len(history.revisions) == 2 and b"Quimby" not in history.SerializeToString()


async def test_a_further_mask_reaches_the_conversations_drafts_in_every_collection(shop):
    await shop.send(call(1, 1, "Tell Quimby I paid", "Done"))
    for more in ({"collection": "first"}, {"also_mask": ["Quimby"]}):
        await shop.do("DraftProductionCase", production_conversation_id="latest", **more)
    cases = (await shop.do("ListCases")).cases
    assert [it.definition.scripted_messages for it in cases] == [["Tell Masked1 I paid"]] * 2
    assert b"Quimby" not in (await shop.do("ListHistory", entry_id=cases[0].id)).SerializeToString()
