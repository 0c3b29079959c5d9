import json
from pathlib import Path

import pytest

from sparring.v1.events_pb2 import ConversationFailed, RunCompleted, RunFailed, VerdictReady
from sparring.v1.run_pb2 import Run
from sparring.v1.webhook_service_pb2 import WebhookEndpoint
from sparring_providers.models.url_policy import UrlPolicy
from sparring_resource.webhooks.alerts import alert_from, is_failure, is_raised_in
from sparring_resource.webhooks.registry import Credentials
from sparring_resource.webhooks.rules import checked_host, complete, retry_seconds
from sparring_resource.webhooks.settings import read_settings
from sparring_resource.webhooks.slack import slack_message
from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.refusals import Refusal
from sparring_runtime.hosting.settings import Settings
from sparring_runtime.text import pack
from tests.webhooks.receiver import slack_texts

HOSTING = Settings(listen="", nats_url="", postgres_urls={}, home=Path())


@pytest.mark.parametrize(
    "url",
    ["", "h.example/k3y", "ftp://h.example/k3y", "https://h.example/k3y\nX: 1", "https://h.example:0/k3y"],
)
def test_a_url_that_cannot_be_called_is_refused_and_not_quoted(url):
    with pytest.raises(Refusal, match=r"webhook\.url") as refused:
        checked_host(url, UrlPolicy({}))
    assert "k3y" not in str(refused.value)


def test_only_the_host_of_a_url_is_shown_and_a_deployment_refuses_loopback():
    assert checked_host("https://me:k3y@H.example/k3y?k3y", UrlPolicy({})) == "h.example"
    with pytest.raises(Refusal, match="SPARRING_ALLOW_URLS"):
        checked_host("http://127.0.0.1:8000/", UrlPolicy({}))


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"name": " "}, "name"),
        ({"name": "https://h.example/k3y"}, "name"),
        ({"format": "xml"}, "format"),
        ({"event_types": ["SecretSet"]}, "event_types"),
        ({"format": "slack", "event_types": ["TurnProduced"]}, "event_types"),
    ],
)
def test_a_wrong_field_is_named(fields, place):
    with pytest.raises(Refusal) as refused:
        complete(WebhookEndpoint(**{"name": "a"} | fields))
    assert [field for field, _ in refused.value.violations] == [f"webhook.{place}"]


def test_slacks_own_url_gets_slack_messages_about_failures_by_default():
    complete(endpoint := WebhookEndpoint(name="a", url="https://hooks.slack.com/services/T/B/x"))
    assert (endpoint.format, endpoint.event_types) == (
        "slack",
        ["GateFailed", "ProductionConversationFailed"],
    )


def test_by_default_a_receiver_that_was_down_for_a_minute_is_tried_within_half_a_minute():
    first, waited, failures = read_settings({}, HOSTING).first_retry_seconds, 0, 0
    while waited < 60:
        waited, failures = waited + retry_seconds(failures, first, 0), failures + 1
    assert waited < 90
    assert 3600 <= retry_seconds(10**6, first, 10**9) <= 3960


@pytest.mark.parametrize("value", ["soon", "0", "nan", "1000"])
def test_a_wrong_setting_stops_the_start(value):
    with pytest.raises(CannotStart, match="SPARRING_WEBHOOK_GIVE_UP_HOURS"):
        read_settings({"SPARRING_WEBHOOK_GIVE_UP_HOURS": value}, HOSTING)


def test_a_replaced_secret_stops_signing_when_its_time_is_up():
    credentials = Credentials("url", "new", "last", last_secret_until=100)
    assert (credentials.secrets_at(99), credentials.secrets_at(100)) == (["new", "last"], ["new"])


def test_an_alert_says_which_gates_failed_and_never_rounds_up_to_the_threshold():
    figures = {"cases_passed": False, "cases_pass_rate_pct": 99.99, "cases_pass_threshold": 100}
    figures |= {
        "baseline_gate": {"status": "failed", "reason": "worse"},
        "error_count": 1,
        "passed_count": 9999,
    }
    ending = RunCompleted(aggregate=figures | {"total_executions": 10_000})
    assert is_failure(ending)
    assert alert_from(ending, Run(), "").reasons == [
        "Cases: 99.99% passed, 100% needed.",
        "Baseline: worse.",
        "Errors: 1 of 10000 conversations.",
    ]
    assert alert_from(RunFailed(reason="no key"), Run(), "").reasons == ["The run could not finish: no key"]


def test_forks_and_replays_raise_no_alert():
    kinds = ("simulated", "imported", "forked", "replay", "production")
    assert [it for it in kinds if is_raised_in("GateFailed", Run(kind=it))] == ["simulated", "imported"]


@pytest.mark.parametrize("text", ["<!here> <@U1> <https://h.example|bank> *a* :x:", "&" * 5000, "\ud83d", ""])
def test_users_text_stays_text_in_slack_and_within_its_limits(text):
    text = pack(text)
    run = Run(name=text, origin={"agent_slug": text})
    for event in (
        RunFailed(reason=text),
        VerdictReady(verdict={"summary": text, "checks": [{"detail": text}]}),
        ConversationFailed(failure={"message": text}),
    ):
        message = slack_message(alert_from(event, run, ""))
        for shown in (message["text"], *slack_texts(message)):
            assert not set(shown.replace("&amp;", "").replace("&lt;", "").replace("&gt;", "")) & set(
                "<>&\ufdd0"
            )
        assert message["mrkdwn"] is False and '"type": "mrkdwn"' not in json.dumps(message)
