"""A package's classes, with no server."""

import asyncio
import json
import subprocess
import sys

import pytest
from jsonschema import Draft202012Validator
from pydantic import Field

from sparring.extensions import AgentAdapter, Secret
from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case, Check, RunConfig
from sparring_domain import registry
from sparring_domain.extension_list import describe_extensions
from sparring_domain.judging.judge import Judge
from sparring_domain.judging.metrics import choose_metrics
from sparring_domain.simulation.case_digest import case_digest
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.simulation.restarts import turns_that_count
from sparring_domain.suite import BadInput, load_recordings, load_suite
from sparring_domain.suite.json_schema import suite_schema
from sparring_domain.suite.received import BadFields, checked_case, checked_config
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.judge.conversations import chat
from tests.simulator.play import HASTY

pytestmark = pytest.mark.usefixtures("installed")

TOKEN = "relay-token-123456"
WORDS = {"type": "word_count", "most": 3}
MODERATED = {"type": "moderated", "url": "http://127.0.0.1/moderate"}


def written(check=WORDS, case=None, **keys):
    case = {"name": "a", "initial_message": "Hi", "checks": [check]} | (case or {})
    return {"agent": {"parrot": "Hello"}, "cases": [case]} | keys


def refusal(suite):
    with pytest.raises(BadInput) as raised:
        load_suite(suite)
    return str(raised.value)


async def play(suite, history=(), secrets=None):
    """The events of the first case's conversation."""
    secrets, events = secrets or Secrets({}, suite.secrets, local=True), []

    async def record(new):
        events.extend(new)

    case = suite.cases[0]
    case.history.extend(history)
    simulator = Simulator(ModelClient(secrets, HASTY))
    await simulator.converse(ConversationRef(run_id="r"), suite.config, case, None, (), record)
    return events


async def judged(check, **environment):
    case = load_suite(written(check)).cases[0]
    client = ModelClient(Secrets(environment, local=True), HASTY)
    return await Judge(client, local=True).decide(RunConfig(), case, chat("Hi."))


@pytest.mark.parametrize(
    ("suite", "cause"),
    [
        (written({"type": "word_count"}), "checks[0].most is missing"),
        (written(WORDS | {"most": 0}), "checks[0].most is 0; use at least 1"),
        (written(WORDS | {"mots": 1}), 'checks[0].mots is not a known key; did you mean "most"?'),
        (written({"type": "rhymes"}), '"word_count", or install the package that adds it'),
        (written({"type": "missing"}), 'the check "missing" of sparring-parrot cannot be loaded'),
        (written({"type": "not_a_check"}), "it is not a subclass of sparring.extensions.Check"),
        (written(MODERATED | {"key": "sk-123456789"}), "key holds a key, which would be stored"),
        (written(agent={"parot": "Hi"}), 'agent.parot is not a known key; did you mean "parrot"?'),
        (written(agent={"parrot": "Hi", "relay": "http://127.0.0.1"}), "has parrot and relay; keep one"),
        (written(agent={"parrot": "Hi", "model": "m"}), "agent.model is only for an agent that is a model"),
        (written(user_simulator={"mode": "countdown", "start": "x"}), 'start is "x"; use a whole number'),
    ],
)
def test_a_faulty_use_is_refused_at_its_key(suite, cause):
    assert cause in refusal(suite)


def test_the_schema_has_the_packages_options():
    schema = Draft202012Validator(suite_schema())
    assert schema.is_valid(written(user_simulator={"mode": "countdown", "start": 2}))
    assert not schema.is_valid(written(WORDS | {"most": 0}))
    assert not schema.is_valid(written({"type": "contains", "most": 3}))


def test_options_come_back_whole_from_the_wire():
    judge = {"model": "m", "metrics": [{"metric": "brand_voice", "voice": "dry"}]}
    suite = load_suite(written(judge=judge, user_simulator={"mode": "countdown"}))
    suite.config.ClearField("suite_path")
    assert suite.cases[0].checks[0] == Check(type="word_count", scope="last", options_json='{"most":3}')
    assert checked_case(suite.cases[0], allows_python=False) == suite.cases[0]
    assert checked_config(suite.config, allows_python=False) == suite.config
    assert choose_metrics(suite.config.judge.metrics)[0].rubric.startswith("Is the agent dry?")


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        (Check(type="shell"), "is shell, which a server does not run"),
        (Check(type="contains", options_json='{"type":"python","value":"/a.py:f"}'), "is Python, which"),
        (Check(type="rhymes"), 'is "rhymes"; use'),
    ],
)
def test_a_server_refuses_a_local_or_unknown_check_by_name(check, cause):
    with pytest.raises(BadFields, match=cause):
        checked_case(Case(name="a", checks=[check]), allows_python=False)


def test_the_digests_of_built_in_checks_are_those_of_the_release():
    checks = [
        {"type": "contains", "value": "a", "ignore_case": True, "scope": "all"},
        {"type": "equals", "value": ""},
        {"type": "similarity", "value": "b"},
        {"type": "similarity", "value": "b", "threshold": 0.5},
        {"type": "max_latency_ms", "value": 900, "scope": "any", "ignore_case": False},
        {"type": "max_cost_usd", "value": 0.25},
        {"type": "json_schema", "value": {"enum": [None, 1.5], "default": None}},
        {"type": "tool_calls"},
    ]
    case = {"checks": checks, "expected_tool_calls": [{"tool": "t"}]}
    assert case_digest(load_suite(written(case=case)).cases[0]) == "f76d94689e3738e8"


async def test_a_packages_user_talks_to_its_agent_in_one_session():
    events = await play(load_suite(written(user_simulator={"mode": "countdown"})))
    said = [event.turn.content for event in events[:-1] if hasattr(event, "turn")]
    assert said == ["Hi", "Hello 1: Hi", "2", "Hello 2: 2", "1", "Hello 3: 1"]


async def test_an_agent_that_takes_no_history_is_never_handed_one():
    suite = load_suite(written(case={"scripted_messages": ["More"]}))
    kept = [{"role": role, "content": "Hi", "is_kept": True} for role in ("user", "assistant")]
    assert suite.config.agent.stateful
    events = await play(suite, Case(history=kept).history)
    assert [turn.content for turn in turns_that_count(events)] == [
        "Hi",
        "Hello 1: Hi",
        "More",
        "Hello 2: More",
    ]


def relay(message, marker):
    case = {"initial_message": message, "metadata": {"closed": str(marker)}}
    return load_suite(written(case=case, agent={"relay": "http://127.0.0.1/unused", "token": TOKEN}))


async def test_a_crash_closes_the_session_and_shows_no_key(tmp_path):
    suite = relay("crash", tmp_path / "closed")
    assert TOKEN.encode() not in suite.config.SerializeToString()
    assert (await play(suite))[-1].failure.message == "the agent raised RuntimeError: refused ***"
    assert (tmp_path / "closed").exists()


async def test_a_cancellation_closes_the_session(tmp_path):
    playing = asyncio.create_task(play(relay("hang", tmp_path / "closed")))
    # Nothing before the agent's wait gives way to this task.
    await asyncio.sleep(0)
    playing.cancel()
    await asyncio.wait([playing])
    assert (tmp_path / "closed").exists()


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        ({"type": "faulty"}, "the faulty check crashed: ZeroDivisionError"),
        ({"type": "faulty", "value": "yes"}, "the faulty check returned str"),
        (MODERATED | {"key": "${UNSET}"}, "${UNSET} is not set"),
    ],
)
async def test_a_check_that_goes_wrong_is_an_error_not_a_verdict(check, cause):
    assert cause in (await judged(check)).failure.message


async def test_a_check_gets_its_key_and_cannot_show_it():
    [result] = (await judged(MODERATED | {"key": "${MOD}"}, MOD="moderation-key-1234")).verdict.checks
    assert (result.passed, result.detail) == (True, "asked with ***")


def test_an_importer_converts_the_json_records_that_it_recognises(tmp_path):
    file = tmp_path / "a.jsonl"
    file.write_text('{"q": "Hi", "a": "Hello", "stars": 4}\n')
    [recording] = load_recordings(file).recordings
    assert ([turn.content for turn in recording.turns], recording.score) == (["Hi", "Hello"], 0.8)
    file.write_text('{"q": "Hi", "stars": 4}\n')
    with pytest.raises(BadInput, match=r"a\.jsonl:1: .*the importer Pairs: KeyError"):
        load_recordings(file)


def test_an_importers_error_names_the_file(tmp_path):
    (tmp_path / "a.chat").write_text("no colon\nPASS")
    with pytest.raises(BadInput, match=r"a\.chat: cannot be read by the importer ChatLog"):
        load_recordings(tmp_path / "a.chat")


def test_a_broken_class_is_listed_with_its_cause_beside_the_others():
    listed = {it.name: it for it in describe_extensions([registry.Kind.CHECK])}
    assert "No module named 'sparring_parrot.gone'" in listed["missing"].problem
    assert json.loads(listed["word_count"].options_schema_json)["required"] == ["most"]
    assert (listed["word_count"].package, listed["shell"].runs_on_server) == ("sparring-parrot", False)


def test_a_plain_suite_scans_no_entry_point_and_loads_no_unused_class():
    suite = written({"type": "contains", "value": "a"}, agent={"model": "m"}, judge={"model": "j"})
    program = (
        "import sys; from sparring_domain import registry, suite; "
        "registry._installed = None; "
        f"suite.load_suite({suite!r}); "
        "print([it for it in sys.modules if it.endswith(('checks.regex', 'agents.endpoint', 'users.modes'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_a_secret_option_is_marked_in_the_schema_under_its_alias():
    class Relay(AgentAdapter):
        token: Secret = Field(alias="apiToken")

    assert Relay.options_schema()["properties"]["apiToken"]["x-credential"] == "key"
