"""What a suite says of a model, and what is found wrong with it before any call."""

import sys
from datetime import date

import pytest
import yaml

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.agents.preflight import setup_problems
from sparring_domain.suite import BadInput, load_suite
from sparring_domain.suite.received import checked_config
from sparring_ops.doctor.models import retired_models
from sparring_providers.models.retirement import COMMON, litellm_days, retirement_of
from sparring_providers.models.secrets import Secrets
from tests.models import providers
from tests.models.conversations import converse
from tests.models.stand_in import status


@pytest.fixture
def load(tmp_path):
    def load(**agent):
        case = {"name": "a", "initial_message": "Hi", "checks": [{"type": "contains", "value": "x"}]}
        (tmp_path / "suite.yaml").write_text(
            yaml.dump({"agent": {"model": "openai/m"} | agent, "cases": [case]})
        )
        return load_suite(tmp_path / "suite.yaml").config

    return load


def problems(local=True, **model):
    return setup_problems(RunConfig(agent={"model": model}), Secrets({}, local=local))


def test_the_settings_of_a_request_survive_the_way_to_a_server(load):
    price = {"input": 1, "output": 2, "cache_write": 3}
    config = load(
        api="responses", reasoning_effort="none", params={"top_p": 0.5, "stop": ["007"]}, price=price
    )
    model = checked_config(config, allows_python=False).agent.model
    assert (model.api, model.reasoning_effort, model.price.cache_write) == ("responses", "none", 3)
    assert model.params_json == '{"stop":["007"],"top_p":0.5}'


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"max_output_tokens": 5}, "give max_tokens beside params"),
        ({"stream": True}, "params.stream cannot be set"),
        ({"truncate": True}, "params.truncate cannot be set"),
        ({"aws_secret_access_key": "x"}, "stored in clear"),
        ({"user": "${WHO}"}, "not filled in"),
    ],
)
def test_params_that_cannot_work_are_bad_input(load, params, words):
    with pytest.raises(BadInput, match=words):
        load(params=params)


def test_a_server_passes_none_of_litellms_own_settings_on():
    given = {"model": "anthropic/m", "api_key": "k"}
    assert problems(local=False, params_json='{"top_k": 5}', **given) == []
    [problem] = problems(local=False, params_json='{"ssl_verify": false}', **given)
    assert "cannot have params.ssl_verify on a server" in problem


async def test_params_reach_a_provider_through_litellm_and_are_never_dropped(server):
    server.will(status(*providers.claude_error("top_k is not supported")))
    log = await converse(server, "anthropic/claude-haiku-4-5", params_json='{"top_k": 5}')
    assert "top_k is not supported" in log.failure.message
    assert [it["top_k"] for it in server.bodies] == [5]


@pytest.mark.parametrize("model", ["ollama/m", "anthropic/m"])
def test_a_provider_without_responses_is_found_before_a_run(model):
    [problem] = problems(model=model, api_key="k", api="responses")
    assert "leave out its api" in problem


# The `openai` package's FunctionDefinition, and the `google-genai` package's FunctionDeclaration.
@pytest.mark.parametrize(
    ("model", "taken", "refused"),
    [
        ("openai/m", "1-look_up", "orders.lookup"),
        ("gpt-6-luna", "a" * 64, "a" * 65),
        ("anthropic/m", "a" * 65, "look up"),
        ("bedrock/m", "lookup", "suché"),
        ("gemini/m", "orders.lookup:v2", "1st"),
    ],
)
def test_a_tools_name_that_the_provider_refuses_is_bad_input(load, model, taken, refused):
    assert load(model=model, tools=[{"name": taken}]).agent.tools[0].name == taken
    with pytest.raises(BadInput, match=r"suite.yaml:\d+: agent.tools\[0\].function.name is .* refuses"):
        load(model=model, tools=[{"function": {"name": refused}}])


@pytest.mark.parametrize("agent", [{"model": "ollama/m"}, {"model": None, "endpoint": "http://h/"}])
def test_an_agent_of_ones_own_may_name_its_tools_freely(load, agent):
    assert load(tools=[{"name": "orders.look up"}], **agent).agent.tools[0].name == "orders.look up"


def test_vertex_without_googles_package_says_what_to_install(monkeypatch):
    from sparring_providers.models.litellm_library import load_litellm

    load_litellm()
    assert problems(model="vertex_ai/gemini-3.8-flash") == []
    monkeypatch.setitem(sys.modules, "google.auth", None)
    [problem] = problems(model="vertex_ai/gemini-3.8-flash")
    assert "needs google-auth; install it with" in problem


async def test_vertex_without_credentials_says_how_to_sign_in(server, monkeypatch, tmp_path):
    # With this set, google-auth looks nowhere else.
    monkeypatch.setenv("GOOGLE_APPLICATION_CREDENTIALS", str(tmp_path / "absent.json"))
    failure = (await converse(server, "vertex_ai/gemini-3.8-flash", api_key="")).failure
    assert "gcloud auth application-default login" in failure.message
    assert failure.is_setup


def test_our_own_days_of_retirement_are_litellms():
    theirs = litellm_days()
    assert all(theirs.get(name, day) == day for day, names in COMMON.items() for name in names.split())
    assert theirs["openai/gpt-4o"] == "2027-01-14"


def test_a_model_is_retired_from_its_day_on():
    name = ("openai", "gpt-4o-mini-2024-07-18")
    assert str(retirement_of(*name, date(2027, 1, 13))) == "will be retired on 2027-01-14"
    assert str(retirement_of(*name, date(2027, 1, 14))) == "was retired on 2027-01-14"
    assert retirement_of("hosted_vllm", "gpt-4o") is None


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("anthropic/claude-sonnet-4-5", "was retired on 2026-11-30"),
        ("openai/gpt-4o", "retired on 2027-01-14"),
    ],
)
async def test_a_model_that_is_not_found_is_said_to_be_retired(server, model, words):
    server.will(status(*providers.error("No such model", 404, code="model_not_found")))
    assert words in (await converse(server, model)).failure.message


def test_the_doctor_names_retired_models(monkeypatch):
    for name in ("ANTHROPIC_API_BASE", "ANTHROPIC_BASE_URL"):
        monkeypatch.delenv(name, raising=False)
    config = RunConfig(
        agent={"model": {"model": "claude-sonnet-4-5"}},
        user_simulator={"model": {"model": "openai/m"}},
        judge={"model": {"model": "openai/o3", "base_url": "http://h/v1"}},
    )
    assert [(it.status, it.message) for it in retired_models(config)] == [
        ("problem", "claude-sonnet-4-5 was retired on 2026-11-30"),
        ("warning", "openai/o3 was retired on 2026-12-11"),
    ]
