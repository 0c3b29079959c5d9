import json
import re
from collections import Counter

import pytest

from tests.support.cluster import running_cluster
from tests.support.command_line import wait_until
from tests.support.otlp_receiver import running_receiver
from tests.support.suites import MODELS, one_liner, talks

REPLY = b'{"messages": [{"role": "assistant", "content": "Reply"}]}'


def ids_of(result_file):
    return [it["conversation_id"] for it in result_file["results"]]


def test_services_apart_give_one_connected_trace_a_conversation(sparring, collector):
    variables = {"OTEL_EXPORTER_OTLP_ENDPOINT": collector.url, "OTEL_BSP_SCHEDULE_DELAY": 50}
    variables |= {"SPARRING_LOG_FORMAT": "json", "SPARRING_LOG_LEVEL": "debug"}
    with running_cluster(sparring, **variables) as cluster:
        ran = cluster.client("run", sparring.suite(**MODELS, cases=talks(2)), "--json")
        cluster.client("sql", "SELECT count() FROM eval_results")
        wait_until(lambda: len(collector.named("store result")) == 2)
        judge = cluster.replicas["judge-0"]

    assert collector.orphans() == []
    for conversation in ids_of(ran.json):
        trace = collector.trace(conversation)
        assert Counter((it.service.removeprefix("sparring-"), it.name) for it in trace) == {
            ("orchestrator", "conversation"): 1,
            ("orchestrator", "simulate"): 1,
            ("orchestrator", "judge"): 1,
            ("orchestrator", "process orchestrator"): 2,
            ("simulator", "process simulator"): 1,
            ("simulator", "chat agent"): 4,
            ("simulator", "chat user"): 3,
            ("judge", "process judge"): 1,
            ("judge", "chat judge"): 1,
            ("analytics", "store result"): 1,
        }
        (root,) = (it for it in trace if not it.parent_id)
        assert (root.name, root.attributes["sparring.status"]) == ("conversation", "passed")
        creation = {(it.service, it.name) for it in collector.trace(root.links[0][0])}
        assert creation >= {
            ("sparring-gateway", "sparring.v1.RunService/CreateRun"),
            ("sparring-orchestrator", "sparring.v1.RunService/CreateRun"),
            ("sparring-resource", "sparring.v1.SuiteService/ReadSuite"),
        }
    assert b"Hello from customer" not in collector.raw
    assert b"test-key" not in collector.raw
    lines = [json.loads(line) for line in judge.err.splitlines()]
    of_jobs = {(it["run_id"], it["trace_id"]) for it in lines if "run_id" in it}
    assert of_jobs == {(ran.run_id, conversation) for conversation in ids_of(ran.json)}


def test_a_killed_run_leaves_no_orphan_once_it_is_resumed(sparring, collector, web_server):
    # The first conversation's four replies, and two of the second's.
    web_server.body, web_server.hold_after = REPLY, 6
    traced = sparring.using(OTEL_EXPORTER_OTLP_ENDPOINT=collector.url, OTEL_BSP_SCHEDULE_DELAY=20)
    settings = MODELS | {"agent": {"endpoint": web_server.url}}
    killed = traced.start("run", sparring.suite(**settings, cases=talks(3), concurrency=1))
    run_id = killed.run_id
    wait_until(lambda: len(collector.named("invoke_agent")) == 6)
    killed.kill()
    killed.wait()
    web_server.released.set()
    assert collector.orphans()
    assert f"sparring resume {run_id}" in sparring("doctor").out
    resumed = traced("resume", run_id, "--json")

    assert collector.orphans() == []
    assert {it.trace_id for it in collector.named("conversation")} == set(ids_of(resumed.json))


def test_an_endpoint_is_told_its_span_and_a_failure_is_marked_over_grpc(sparring, web_server):
    web_server.body = REPLY
    cases = [one_liner("unjudgeable", "Hi")]
    suite = sparring.suite(
        agent={"endpoint": web_server.url}, judge={"model": "openai/judge-null"}, cases=cases
    )
    with running_receiver("grpc") as collector:
        traced = sparring.using(
            OTEL_EXPORTER_OTLP_ENDPOINT=collector.url,
            OTEL_EXPORTER_OTLP_PROTOCOL="grpc",
            OTEL_EXPORTER_OTLP_HEADERS="x-team=blue",
            OTEL_SERVICE_NAME="nightly",
        )
        ran = traced.start("run", suite, "--json")
        ran.wait()

    calls = collector.named("invoke_agent")
    assert sorted(it.trace_id for it in calls) == sorted(ids_of(ran.json))
    told = {headers["traceparent"] for _, headers in web_server.requests}
    assert told == {f"00-{it.trace_id}-{it.span_id}-01" for it in calls}
    failed = [it for it in collector.spans if it.is_error]
    assert sorted((it.name, it.attributes["error.type"]) for it in failed) == [
        ("conversation", "judge"),
        ("judge", "judge"),
    ]
    assert collector.metrics["sparring.errors"][("judge",)] == 1
    assert (collector.headers["x-team"], calls[0].service) == ("blue", "nightly")


def test_tools_tokens_and_asked_for_text_are_reported_without_a_secret(sparring, collector, web_server):
    tools = [
        {"name": "look_up", "live": True, "webhook": {"url": web_server.url}},
        {"name": "refund", "mock_response": {"done": True}},
    ]
    agent = {"model": "openai/agent", "tools": tools, "temperature": 0.5, "price": {"input": 2, "output": 10}}
    message = 'My key is test-key.\n#call look_up {"order": 7}\n#call refund {}'
    traced = sparring.using(
        OTEL_EXPORTER_OTLP_ENDPOINT=collector.url, OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT="true"
    )
    ran = traced("run", sparring.suite(agent=agent, cases=[one_liner("tools", message, "Tools")]), "--json")

    (live,), (mocked,) = collector.named("execute_tool look_up"), collector.named("execute_tool refund")
    assert web_server.requests[0][1]["traceparent"] == f"00-{ids_of(ran.json)[0]}-{live.span_id}-01"
    assert json.loads(live.attributes["gen_ai.tool.call.arguments"]) == {"order": 7}
    assert json.loads(mocked.attributes["gen_ai.tool.call.result"]) == {"done": True}
    chats = [it.attributes for it in collector.named("chat agent")]
    assert (chats[0]["gen_ai.provider.name"], chats[0]["gen_ai.request.temperature"]) == ("openai", 0.5)
    assert [it["gen_ai.response.finish_reasons"] for it in chats] == [["tool_calls"], ["stop"]]
    assert "My key is" in json.loads(chats[0]["gen_ai.input.messages"])[0]["parts"][0]["content"]
    assert b"test-key" not in collector.raw
    read, written = (sum(it[f"gen_ai.usage.{kind}_tokens"] for it in chats) for kind in ("input", "output"))
    assert read > 0
    assert collector.metrics["sparring.tokens"] == {
        ("agent", "input", "openai"): read,
        ("agent", "openai", "output"): written,
    }
    cost = collector.metrics["sparring.cost.usd"]["agent", "openai"]
    assert cost == pytest.approx((2 * read + 10 * written) / 1e6)
    assert collector.metrics["sparring.model.duration"] == {("agent", "openai"): 2}


NOT_FOR_A_PLAIN_RUN = (
    "opentelemetry|litellm|chdb|qdrant_client|numpy|onnxruntime|typst|jinja2|mcp|telegram|discord",
    "quickjs|pydantic_monty|sparring_(channels|gateway|analytics)|sparring_resource.(drafts|workshop)",
    "sparring_orchestrator.(browsing|recording_api|red_team_api|causes.(api|creation|search|shrinker))",
    "sparring_(orchestrator|judge|report).kinds.(battle|benchmark|red_team|scenario)",
    "sparring_kinds.scenario.play|sparring_judge.review.api",
)


def test_a_plain_run_imports_nothing_heavy_and_sends_no_header(sparring, web_server):
    web_server.body = REPLY
    suite = sparring.suite(agent={"endpoint": web_server.url}, cases=[one_liner("fine", "Hi")])
    ran = sparring.using(PYTHONPROFILEIMPORTTIME=1)("run", suite)
    assert re.search(r"\| +sparring_runtime.telemetry.spans\n", ran.err)
    imported = re.findall(r"^import time:.*\| +(\S+)$", ran.err, re.MULTILINE)
    assert [name for name in imported if re.match(f"({'|'.join(NOT_FOR_A_PLAIN_RUN)})($|\\.)", name)] == []
    assert "traceparent" not in web_server.requests[0][1]


def test_a_run_passes_while_the_collector_is_down(sparring, closed_port):
    traced = sparring.using(OTEL_EXPORTER_OTLP_ENDPOINT=f"http://me:hunter2@127.0.0.1:{closed_port}")
    ran = traced("run", sparring.suite(agent=MODELS["agent"], cases=[one_liner("fine", "Hi")]))
    assert ran.err.count("traces are being lost") == 1
    assert "hunter2" not in ran.err
