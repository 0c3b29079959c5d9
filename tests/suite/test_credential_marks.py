"""Every field that is marked as a credential, in proto/ or in an extension, is treated as one."""

import json

import pytest

from sparring.v1.suite_pb2 import Agent, Case, RunConfig
from sparring_domain import registry
from sparring_domain.suite.credentials import credential_kind, reachable
from sparring_domain.suite.inline_secrets import name_for_keeping, take_secrets
from sparring_domain.suite.received import BadFields, checked_case
from sparring_domain.suite.secret_uses import check_uses, run_uses
from sparring_domain.suite.written.fields import Headers, RequestBody, Secret, Url, Written
from sparring_providers.models.secrets import Secrets

SERVER = Secrets({}, local=False)


class Relay(Written):
    relay: Url | None = None
    token: Secret = ""
    extra: Headers | None = None
    body: RequestBody = None
    greeting: str = ""


@pytest.fixture
def installed(monkeypatch):
    monkeypatch.setattr(registry, "class_of", lambda message: Relay)


def model(host):
    return {"model": "openai/m", "base_url": f"https://me:planted@{host}.example", "api_key": "planted"}


def test_inline_secrets_have_the_names_that_stored_runs_know_them_by():
    address = {"url": "https://a.example?key=planted", "headers": {"X-Key": "planted"}}
    config = RunConfig(
        agent={
            "endpoint": address | {"request_template_json": '{"auth":{"token":"planted"}}'},
            "tools": [{"name": "refund", "webhook": address}],
        },
        user_simulator={"model": model("user")},
        judge={"model": model("judge"), "jury": [model("juror")]},
    )
    assert {name.removeprefix("SPARRING_INLINE_") for name in take_secrets(config)} == {
        *("AGENT_URL_KEY", "AGENT_HEADERS_X_KEY", "AGENT_REQUEST_TEMPLATE_AUTH_TOKEN"),
        *("AGENT_TOOLS_REFUND_URL_KEY", "AGENT_TOOLS_REFUND_HEADERS_X_KEY"),
        *("USER_SIMULATOR_API_KEY", "USER_SIMULATOR_BASE_URL_CREDENTIALS"),
        *("JUDGE_API_KEY", "JUDGE_BASE_URL_CREDENTIALS"),
        *("JUDGE_JURY_0_API_KEY", "JUDGE_JURY_0_BASE_URL_CREDENTIALS"),
    }
    assert "planted" not in str(config)


def test_no_setting_that_is_named_like_a_credential_lacks_its_mark():
    fields = [field for message in reachable(RunConfig.DESCRIPTOR) for field in message.fields]
    suspects = [it for it in fields if it.name.endswith(("url", "_key", "headers", "token", "password"))]
    assert suspects
    assert [it.full_name for it in suspects if not credential_kind(it)] == []


def test_an_extensions_credentials_are_taken_out_and_bound_to_its_url(installed):
    options = {
        "relay": "https://relay.example",
        "token": "planted-1",
        "extra": {"X-Key": "planted-2", "X-Other": "planted-3"},
        "body": {"password": "planted-4"},
        "greeting": "Hello",
    }
    config = RunConfig(agent={"extension": {"type": "relay", "options_json": json.dumps(options)}})
    kept = name_for_keeping(config, take_secrets(config), b"key")
    assert [(it.value, *it.hosts) for it in kept] == [
        (f"planted-{n}", "relay.example:443") for n in (1, 2, 3, 4)
    ]
    assert "planted" not in str(config)
    assert json.loads(config.agent.extension.options_json)["greeting"] == "Hello"
    uses = run_uses(config, SERVER, calls_agent=True)
    assert [(it.name, it.url) for it in uses] == [(it.name, "https://relay.example") for it in kept]


@pytest.mark.parametrize("options", ["[1]", '{"token":5,"extra":{"a":1}}'])
def test_options_of_the_wrong_type_are_left_to_validation(installed, options):
    assert take_secrets(RunConfig(agent=Agent(extension={"type": "relay", "options_json": options}))) == {}


def test_a_check_uses_the_secrets_that_its_options_name(installed):
    options = json.dumps({"relay": "https://relay.example", "token": "${KEY}", "greeting": "${NOT_ONE}"})
    case = Case(name="a", checks=[{"type": "relay", "options_json": options}])
    assert [(it.name, it.url) for it in check_uses(case, SERVER)] == [("KEY", "https://relay.example")]


def test_options_that_are_not_an_object_are_refused():
    with pytest.raises(BadFields) as refusal:
        checked_case(Case(name="a", checks=[{"type": "equals", "options_json": "[1]"}]), allows_python=False)
    assert refusal.value.faults == [("checks[0].options_json", "must be a JSON object")]
