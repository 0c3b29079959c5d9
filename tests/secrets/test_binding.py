"""Where a stored value may go, and how it is masked. Nothing here opens a socket."""

import json
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from yarl import URL

from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.models.addresses import resolve_headers, resolve_url
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.providers import route_of
from sparring_providers.models.request_template import compile_template
from sparring_providers.models.secrets import Secrets, Stored


def holding(value="value", host="api.test:443", **environment):
    return Secrets(environment, local=False, stored={"KEY": Stored(value, [host])})


@pytest.mark.parametrize(
    "url",
    [
        "https://other.test/?k=${KEY}",
        "https://api.test:444/${KEY}",
        "http://api.test/${KEY}",
        "https://api.test.other.test/${KEY}",
        "https://api.test@other.test/${KEY}",
        "https://other.test\\@api.test/${KEY}",
        "https://${KEY}.api.test/",
        "https://api.test${KEY}",
        "${KEY}",
    ],
)
def test_a_value_is_not_filled_into_a_url_of_another_host(url):
    with pytest.raises(CallFailed, match="KEY"):
        resolve_url(url, holding(), "the agent")


@given(st.text("a:/@?#\\.", min_size=1, max_size=8))
def test_no_value_can_move_a_url_to_another_host(value):
    try:
        url = resolve_url("https://${KEY}@api.test/${KEY}?k=${KEY}", holding(value), "the agent")
    except CallFailed:
        assert set(value) & set("/?#\\")
    else:
        assert URL(url).host == "api.test"


def test_a_server_refuses_a_host_header():
    with pytest.raises(CallFailed, match="Host header"):
        resolve_headers({"host": "other.test"}, "https://api.test", holding(), "the agent")


def test_a_template_takes_a_value_only_as_a_credential():
    render = compile_template('{"auth": {"api_key": "${KEY}"}}', holding(), "https://api.test")
    assert render({}) == {"auth": {"api_key": "value"}}
    with pytest.raises(CallFailed, match="cannot be used there"):
        compile_template('{"prompt": "${KEY}"}', holding(), "https://api.test")


@pytest.mark.parametrize(
    ("provider", "host"), [("openai", "api.openai.com"), ("anthropic", "api.anthropic.com")]
)
def test_a_model_with_no_base_url_means_its_providers_host(provider, host):
    settings = ModelSettings(model=f"{provider}/m", api_key="${KEY}")
    assert route_of(settings, holding(host=host)).api_key == "value"
    with pytest.raises(CallFailed, match=f"not sent to {host}:443"):
        route_of(settings, holding())
    with pytest.raises(CallFailed, match=r"not sent to llm\.test:443"):
        route_of(settings, holding(host=host, **{f"{provider.upper()}_BASE_URL": "https://llm.test"}))


@given(st.text('kK0/+="é-', min_size=8, max_size=20))
def test_an_echo_is_masked_in_plain_json_and_url_spelling(value):
    echoes = [
        value,
        json.dumps(value)[1:-1],
        json.dumps(value)[1:-1].replace("/", "\\/"),
        quote(value, safe=""),
    ]
    assert holding(value).scrub_result({"said": [f"<{it}>" for it in echoes]}) == {"said": ["<***>"] * 4}


def test_a_urls_credentials_are_masked_as_basic_authentication_sends_them():
    # RFC 7617's example.
    secrets = holding("Aladdin:open%20sesame")
    assert secrets.scrub_result("Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==") == "Basic ***"


def test_a_short_stand_in_key_is_not_cut_out_of_a_reply():
    assert holding("none").scrub_result("none left") == "none left"
