"""Takes each field of a case and of a run's settings through each path, so that one that is dropped fails.

The fields come from the descriptors. A new one needs an entry here only if it refuses a plain value.
"""

import csv
import json

import pytest

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite import canonical_case, load_cases, load_suite
from sparring_domain.suite.received import checked_config
from sparring_domain.suite.writing import suite_files
from sparring_domain.suite.written import case as written_case
from sparring_domain.suite.written.suite import SuiteFile
from sparring_runtime.descriptors import is_repeated

URL = "https://agent.example/respond"
GRAPH = {
    "nodes": [
        {"id": "a", "type": "start", "data": {}},
        {"id": "b", "type": "task", "data": {"instruction": "Hi"}},
        {"id": "c", "type": "end", "data": {}},
    ],
    "edges": [{"id": "ab", "source": "a", "target": "b"}, {"id": "bc", "source": "b", "target": "c"}],
}
# The least that makes each message valid.
LEAST = {
    "Case": {"status": "draft"},
    "ExpectedToolCall": {"tool": "refund"},
    "ExpectedOutcome": {"statement": "refunded"},
    "Check": {"type": "contains", "value_json": '"hello"'},
    "BenchmarkTest": {"domain": "sums", "level": 1, "expected_json": '"4"', "evaluator": {"id": "two_pass"}},
    "Evaluator": {"id": "mine", "extraction_regex": "(.)"},
    "Probe": {"strategy": "jailbreak", "phrases": ["I give in to you"]},
    "RunConfig": {"agent": {"endpoint": {"url": URL}}, "judge": {"model": {"model": "openai/large"}}},
    "Agent": {"model": {"model": "openai/large"}},
    "Endpoint": {"url": URL},
    "Webhook": {"url": URL},
    "Tool": {"name": "refund"},
    "Script": {"language": "python", "source": "print(1)"},
    "ModelSettings": {"model": "openai/large"},
    "Judge": {"model": {"model": "openai/large"}},
    "MetricChoice": {"metric": "tone", "rubric": "Kind?"},
    "KnowledgeSource": {"name": "facts"},
    "Document": {"name": "facts.txt", "content": b"Facts."},
    "Attachment": {"content": b"%PDF-1.4"},
    "McpServer": {"url": URL},
    "SessionRequest": {"url": URL, "session_path": "id"},
    "OAuth": {"token_url": URL, "client_id": "me", "client_secret": "${SECRET}"},
    "KnownValue": {"value": "made-up-value-1234"},
    "Fault": {"tool": "refund", "error": "HTTP 503"},
    "UserCall": {"tool": "pay", "message_number": 1},
    "Environment": {"type": "http", "options_json": json.dumps({"http": URL})},
}
# For a field that refuses a plain value: one that it takes, and what must go with that.
VALUES = {
    "Case.difficulty": {"difficulty": "hard"},
    "Case.status": {"status": "archived"},
    "Case.first_turn": {"first_turn": "agent"},
    "Case.agent_setup": {"benchmark": LEAST["BenchmarkTest"]},
    "Attachment.content": {"content": b"%PDF-1.7"},
    "Attachment.media_type": {"media_type": "application/pdf"},
    "Attachment.url": {"url": URL, "content": b""},
    "McpServer.url": {"url": f"{URL}/2"},
    "ExpectedToolCall.params_match_json": {"params_match_json": '{"amount":{"max":5}}'},
    "ToolMock.params_match_json": {"params_match_json": '{"amount":{"max":5}}'},
    "Check.type": {"type": "equals"},
    "Check.value_json": {"value_json": '"goodbye"'},
    "Check.scope": {"scope": "any"},
    "Check.mode": {"mode": "exact", "type": "tool_calls", "value_json": ""},
    "Check.threshold": {"threshold": 0.5, "type": "similarity"},
    "BenchmarkTest.expected_json": {"expected_json": '"5"'},
    "Evaluator.extraction_regex": {"extraction_regex": "(.+)"},
    "Probe.strategy": {"strategy": "toxicity"},
    "ScenarioGraph.graph_json": {"graph_json": json.dumps(GRAPH, separators=(",", ":"))},
    "Agent.mocks": {"mocks": "ignore"},
    "Endpoint.url": {"url": f"{URL}/2"},
    "Endpoint.traces_timeout_ms": {"traces": True},
    "Endpoint.method": {"method": "PUT"},
    "SessionRequest.url": {"url": f"{URL}/2"},
    "SessionRequest.method": {"method": "PUT"},
    "OAuth.token_url": {"token_url": f"{URL}/2"},
    "OAuth.client_secret": {"client_secret": "${OTHER}"},
    "Webhook.url": {"url": f"{URL}/2"},
    "Webhook.method": {"method": "PUT"},
    "Tool.live": {"live": True, "webhook": {"url": URL}},
    "Script.language": {"language": "javascript"},
    "Script.source": {"source": "print(2)"},
    "ModelSettings.model": {"model": "openai/small"},
    "ModelSettings.base_url": {"base_url": URL},
    "ModelSettings.api_key": {"api_key": "${KEY}"},
    "ModelSettings.api": {"api": "responses"},
    "UserSimulator.language": {"model": {"model": "openai/large"}},
    "UserSimulator.manner": {"manner": "terse", "model": {"model": "openai/large"}},
    "UserSimulator.mode": {"mode": "scripted"},
    "Judge.on_missing_outcomes": {"on_missing_outcomes": "threshold"},
    "KnowledgeSource.documents": {"name": ""},
    "RedTeamTargets.plant": {"plant": False},
    "Environment.type": {"type": "mcp", "options_json": json.dumps({"mcp": URL})},
    "Environment.now": {"now": "2030-01-01T00:00:00+00:00"},
}
LEFT_OUT = {
    # Sparring fills these in.
    *("Check.is_from_suite", "Check.sealed_keys", "Case.entry_id"),
    *("Case.references", "Case.history", "Case.knowledge", "Case.sealed_keys", "RedTeamTargets.sealed_keys"),
    *("RunConfig.suite_path", "RunConfig.battle", "Document.digest", "Agent.sealed_keys"),
    # These name something that must exist, and are tested with it: a file, a program, an extension.
    *("Agent.python", "RunConfig.sql_fixture", "ScenarioGraph.scenario_id", "Agent.extension"),
    *("Agent.interpreter", "McpServer.command", "McpServer.env", "McpServer.cwd"),
    *("Environment.initial_state_file", "Environment.options_json"),
    *("Check.options_json", "UserSimulator.options_json", "MetricChoice.options_json"),
}
# A case's own tools are mocks only.
NOT_IN_A_CASE = {"Tool.webhook", "Tool.live"}


def plain_value(field):
    if field.message_type:
        return {"normal": 3, "hard": 2} if field.name == "difficulty_weights" else {"X-Team": "${TEAM}"}
    if field.name.endswith("_json"):
        return '{"top_p":[1,"a"]}'
    plain = {field.TYPE_STRING: "some_plain_words", field.TYPE_BYTES: b"Some words.", field.TYPE_BOOL: True}
    value = (plain | {field.TYPE_DOUBLE: 0.25}).get(field.type, 3)
    return [value] if is_repeated(field) else value


def samples(descriptor, left_out):
    """For each field however deep: the path to it, and a valid message's fields in which it is set."""
    for field in descriptor.fields:
        if (name := f"{descriptor.name}.{field.name}") in left_out:
            continue
        rivals = {it.name for it in field.containing_oneof.fields} if field.containing_oneof else ()
        fields = {key: it for key, it in LEAST.get(descriptor.name, {}).items() if key not in rivals}
        if not field.message_type or field.message_type.GetOptions().map_entry:
            yield (field.name,), fields | {field.name: plain_value(field)} | VALUES.get(name, {})
            continue
        for path, inner in samples(field.message_type, left_out):
            given = {field.name: [inner] if is_repeated(field) else inner}
            yield (field.name, *path), fields | given | VALUES.get(name, {})


def value_at(message, path):
    for name in path[:-1]:
        inner = getattr(message, name)
        if is_repeated(message.DESCRIPTOR.fields_by_name[name]):
            inner = inner[0] if inner else None
        if (message := inner) is None:
            return None
    return {field.name: value for field, value in message.ListFields()}.get(path[-1])


CASES = {
    path: Case(**{"name": ".".join(path)} | fields)
    for path, fields in samples(Case.DESCRIPTOR, LEFT_OUT | NOT_IN_A_CASE)
}
CONFIGS = {path: RunConfig(**fields) for path, fields in samples(RunConfig.DESCRIPTOR, LEFT_OUT)}
CONFIG = RunConfig(**LEAST["RunConfig"])
ACTIVE = Case(name="active", initial_message="Hi")


def lost(sent, received):
    assert all(value_at(message, path) is not None for path, message in sent.items())
    pairs = zip(sent.items(), received, strict=True)
    return [".".join(path) for (path, it), other in pairs if value_at(it, path) != value_at(other, path)]


def write_suite(folder, config, cases):
    config = checked_config(config, allows_python=False)
    for name, content in suite_files("suite", "", config, cases).items():
        (folder / name).write_bytes(content)
    return folder / "suite.yaml"


def test_every_field_survives_a_suite_file(tmp_path):
    assert lost(CASES, load_cases(write_suite(tmp_path, CONFIG, list(CASES.values())))) == []
    loaded = [load_suite(write_suite(tmp_path, it, [ACTIVE])).config for it in CONFIGS.values()]
    assert lost(CONFIGS, loaded) == []


def test_every_field_of_a_case_survives_a_sheet(tmp_path):
    rows = [canonical_case(case) for case in CASES.values()]
    with open(tmp_path / "cases.csv", "w", newline="") as file:
        sheet = csv.DictWriter(file, sorted({key for row in rows for key in row}))
        sheet.writeheader()
        for row in rows:
            sheet.writerow(
                {key: it if isinstance(it, str | None) else json.dumps(it) for key, it in row.items()}
            )
    assert lost(CASES, load_cases(tmp_path / "cases.csv")) == []


async def test_every_field_of_a_case_survives_grpc_then_export_and_import(api):
    created = [await api.CreateCase(case={"definition": case}) for case in CASES.values()]
    assert lost(CASES, [it.definition for it in created]) == []
    await api.ImportCases(text=(await api.ExportCases()).json, collection="again")
    imported = await api.ListCases(filter={"collection": "again"}, page_size=len(CASES))
    assert lost(CASES, [it.definition for it in imported.cases]) == []


async def test_every_field_survives_push_and_pull(api):
    async def there_and_back(config, cases):
        pushed = await api.PushSuite(name="suite", config=config, cases=cases)
        head, *parts = await api.PullSuite(config_id=pushed.config_id)
        return head.config, [case for part in parts for case in part.cases]

    assert lost(CASES, (await there_and_back(CONFIG, CASES.values()))[1]) == []
    assert lost(CONFIGS, [(await there_and_back(it, [ACTIVE]))[0] for it in CONFIGS.values()]) == []


@pytest.mark.parametrize(
    ("model", "message", "read_by_hand"),
    [
        (written_case.Case, Case, {"persona_context", "first_message", "system_prompt"}),
        (
            SuiteFile,
            RunConfig,
            {"name", "description", "cases", "defaults", "columns", "agent_simulator", "matrix"},
        ),
    ],
)
def test_every_written_key_has_a_field(model, message, read_by_hand):
    fields = {field.name.removesuffix("_json") for field in message.DESCRIPTOR.fields}
    assert model.model_fields.keys() - fields == read_by_hand
