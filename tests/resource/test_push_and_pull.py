import json
import secrets

from hypothesis import given, settings
from hypothesis import strategies as st

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite import load_cases, load_suite
from sparring_domain.suite.received import checked_case, checked_config
from sparring_domain.suite.writing import suite_files
from sparring_runtime.text import json_text, pack
from tests.resource.frontend import ENDPOINT, SAYS_HELLO, refused

SUITE = r"""
description: For its readers.
agent:
  endpoint: https://agent.example/respond
  headers: {X-Api-Key: sk-planted-0123456789, X-Team: "${TEAM}"}
  mocks: ignore
  system_prompt: "Be kind.\nAlways. "
  tools: [{name: refund, parameters: {type: object}, mock_response: {ok: true}, terminating: false}]
user_simulator: {model: openai/small, temperature: 0, prompt_file: user.txt}
judge:
  model: large
  provider: openai
  pass_threshold: 0
  price: {input: 1, output: 2.5}
  prompt_file: judge.txt
  metrics: [task_completion, {metric: tone, rubric: "Kind?", weight: 2, is_binary: true}]
cases_pass_threshold: 0
difficulty_weights: {hard: 2}
cases:
  - name: "Odd \0 \ud800 🙂"
    id: "007"
    persona: {type: polite}
    user_context: {text: "1e5", number: 1e5, big: 123456789012345678901234567890, none: null}
    expected_outcomes: {refunded: true}
    expected_tool_calls: [{tool: refund, expected_params: {}, mock_response: {ok: false}}]
    checks: [{type: max_latency_ms, value: 1500}, {type: python, value: "check.py:run"}]
    weight: 0.5
    repetitions: 2
  - {name: Later, status: draft}
"""
_VALUES = st.recursive(
    st.none()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.sampled_from(["1e5", "null", "true", "<<", "~", "", " a\n", "a\n\n", "\x85", "\r\n", "\ufdd0FDD0"])
    | st.text().map(pack),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["<<", "1", "null", "", "a"]), inner),
    max_leaves=8,
)


def test_push_then_pull_gives_the_same_suite(sparring, tmp_path):
    name = secrets.token_hex(6)
    (original := tmp_path / f"{name}.yaml").write_text(SUITE)
    (tmp_path / "user.txt").write_text("Play the user.\n")
    (tmp_path / "judge.txt").write_text("Judge 🙂")
    (tmp_path / "check.py").write_text("def run(conversation): return True")
    (secret,) = sparring("push", original, "--json").json["secrets"]
    sparring("pull", name, "out")
    pulled = tmp_path / "out" / "suite.yaml"
    before, after = load_suite(original), load_suite(pulled)
    before.config.suite_path = after.config.suite_path
    before.config.agent.endpoint.headers["X-Api-Key"] = f"${{{secret}}}"
    assert (after.name, after.description, after.config) == (name, "For its readers.", before.config)
    assert list(load_cases(pulled)) == list(load_cases(original))
    pulled.write_text("mine")
    assert "--force" in sparring("pull", name, "out", code=2).err
    assert pulled.read_text() == "mine"


@settings(max_examples=30)
@given(_VALUES)
def test_any_value_survives_being_written(tmp_path_factory, value):
    case = checked_case(
        Case(name="a", user_context_json=json_text([value]), **SAYS_HELLO), allows_python=False
    )
    config = checked_config(RunConfig(agent=ENDPOINT), allows_python=False)
    file = tmp_path_factory.getbasetemp() / "written.yaml"
    file.write_bytes(suite_files("s", "", config, [case])["suite.yaml"])
    assert list(load_cases(file)) == [case]


def test_many_cases_are_written_beside_the_suite(tmp_path):
    cases = [checked_case(Case(name=str(n), **SAYS_HELLO), allows_python=False) for n in range(501)]
    config = checked_config(RunConfig(agent=ENDPOINT), allows_python=False)
    for name, content in suite_files("s", "", config, cases).items():
        (tmp_path / name).write_bytes(content)
    assert json.loads((tmp_path / "cases.jsonl").read_text().splitlines()[-1])["name"] == "500"
    assert list(load_suite(tmp_path / "suite.yaml").cases) == cases


async def push(api, names, *, suite="refunds", prompt="", **fields):
    cases = [{"name": name} | SAYS_HELLO for name in names]
    config = {"agent": ENDPOINT | {"system_prompt": prompt}}
    return await api.PushSuite(name=suite, config=config, cases=cases, **fields)


def changes(pushed):
    return {(it.action, it.kind): it.count for it in pushed.changes}


async def test_a_push_changes_only_what_differs(api):
    await push(api, "abc")
    assert changes(await push(api, "abc")) == {}
    await api.CreateSet(set={"name": "keeps b"}, filter={"text": "b"})
    pushed = await push(api, "da", prompt="new")
    assert pushed.agent_version == 2
    assert changes(pushed) == {
        ("created", "agent_version"): 1,
        ("updated", "agent"): 1,
        ("created", "case"): 1,
        ("deleted", "case"): 1,
        ("updated", "set"): 1,
    }
    assert await api.case_names() == ["a", "b", "d"]
    assert [case.name for case in (await api.PullSuite(config_id="refunds"))[1].cases] == ["d", "a"]


async def test_a_push_takes_over_nobody_elses_work(api):
    await api.add_agent("refunds")
    pushed = await push(api, "a")
    assert pushed.agent_slug == "refunds-2"
    assert changes(await push(api, "a", suite="other"))["created", "case"] == 1
    agent = await api.GetAgent(agent_id=pushed.agent_id)
    await api.UpdateAgent(
        agent={"id": agent.id, "etag": agent.etag, "definition": {"system_prompt": "theirs"}}
    )
    before = await api.logged()
    with refused("FAILED_PRECONDITION", saying="never published"):
        await push(api, "ab", prompt="mine")
    assert len(await api.logged()) == len(before)
    assert (await push(api, "ab", prompt="mine", force=True)).agent_version == 2
