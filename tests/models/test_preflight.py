import importlib.util
import subprocess
import sys

import pytest

from sparring.v1.suite_pb2 import ModelSettings, RunConfig
from sparring_domain.agents.preflight import setup_problems
from sparring_providers.models.providers import route_of
from sparring_providers.models.secrets import Secrets


def problems(environment=None, *, local=True, **config):
    return setup_problems(RunConfig(**config), Secrets(environment or {}, local=local))


def test_a_missing_key_is_said_once_for_all_models():
    [problem] = problems(
        agent={"model": {"model": "gpt-4o"}},
        user_simulator={"model": {"model": "openai/gpt-4o-mini"}},
        judge={"model": {"model": "o3"}},
    )
    assert "set OPENAI_API_KEY" in problem


@pytest.mark.parametrize(
    ("environment", "model"),
    [
        ({}, {"model": "openai/m", "base_url": "http://127.0.0.1:1/v1"}),
        ({}, {"model": "any-name", "base_url": "http://127.0.0.1:1/v1"}),
        ({"OPENAI_BASE_URL": "http://127.0.0.1:1/v1"}, {"model": "openai/m"}),
        ({}, {"model": "ollama/llama3"}),
        ({"KEY": "abcd"}, {"model": "groq/m", "api_key": "${KEY}"}),
    ],
)
def test_a_model_with_a_key_or_its_own_address_is_fine(environment, model):
    assert problems(environment, judge={"model": model}) == []


@pytest.mark.parametrize(
    ("agent", "words"),
    [
        ({"model": {"model": "llama"}}, "needs a provider"),
        ({"model": {"model": "opnai/gpt-4o"}}, 'did you mean "openai"'),
        ({"model": {"model": "hosted_vllm/m"}}, "HOSTED_VLLM_API_BASE"),
        ({"model": {"model": "claude-sonnet-4"}}, "ANTHROPIC_API_KEY"),
        ({"endpoint": {"url": "localhost:8080/agent"}}, "not valid"),
        ({"endpoint": {"url": "http://host:port/"}}, "not valid"),
        ({"endpoint": {"url": "http://h/", "headers": {"A": "b\nC: d"}}}, "line break"),
        ({"endpoint": {"url": "http://h/", "request_template_json": '"{{mesage}}"'}}, "unknown {{mesage}}"),
        ({"endpoint": {"url": "http://h/", "response_path": "a[b"}}, "response_path"),
        ({"model": {"model": "ollama/m"}, "tools": [{"name": "t", "live": True}]}, "webhook of the tool t"),
    ],
)
def test_a_setting_that_cannot_work_is_named(agent, words):
    [problem] = problems(agent=agent)
    assert words in problem


def test_every_unset_name_is_reported_once():
    found = problems(agent={"endpoint": {"url": "${URL}", "headers": {"A": "${ONE} ${TWO}", "B": "${ONE}"}}})
    assert sorted(problem.split()[0] for problem in found) == ["${ONE}", "${TWO}", "${URL}"]


def test_a_missing_extra_comes_with_its_install_command(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    [problem] = problems({"ANTHROPIC_API_KEY": "abcd"}, judge={"model": {"model": "anthropic/claude"}})
    assert "pip install" in problem and "[providers]" in problem


@pytest.mark.parametrize(
    ("agent", "words"),
    [
        ({"endpoint": {"url": "http://h/", "headers": {"A": "${TOKEN}"}}}, "has no secret TOKEN"),
        ({"python": "/a.py:f"}, "does not run Python"),
        ({"model": {"model": "bedrock/m", "base_url": "http://h/"}}, "cannot have a base_url"),
        ({"model": {"model": "azure/m", "api_key": "os.environ/TOKEN"}}, "secret of the server"),
    ],
)
def test_a_server_lends_a_suite_neither_its_environment_nor_its_interpreter(agent, words):
    [problem] = problems({"TOKEN": "abcd"}, local=False, agent=agent)
    assert words in problem


def test_ollama_is_reached_at_its_openai_path():
    route = route_of(
        ModelSettings(model="ollama/a/b:7b"), Secrets({"OLLAMA_API_BASE": "http://h:1/"}, local=True)
    )
    assert (route.base_url, route.model) == ("http://h:1/v1", "a/b:7b")


def test_secrets_are_filled_in_once_and_scrubbed():
    secrets = Secrets({"A": "to ken/${B}", "X_API_KEY": "sk-123"}, {"INLINE": "Bearer written"}, local=True)
    assert secrets.expand("${A} ${INLINE} $A") == "to ken/${B} Bearer written $A"
    assert secrets.scrub("to ken/${B}, to%20ken%2F%24%7BB%7D, written, sk-123") == "***, ***, ***, ***"


def test_checking_a_direct_model_imports_nothing_heavy():
    script = (
        "import sys; from sparring.v1.suite_pb2 import RunConfig;"
        "from sparring_providers.models import usage, prices, secrets;"
        "from sparring_domain.agents import preflight;"
        "config = RunConfig(judge={'model': {'model': 'ollama/m'}});"
        "preflight.setup_problems(config, secrets.Secrets({}, local=True));"
        "print({'aiohttp', 'litellm', 'genai_prices', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
