import pytest

from sparring_channels.settings import ChatSettings
from sparring_ops.settings_check import settings_problems
from sparring_ops.variables import all_variables
from sparring_runtime.hosting.readiness import CannotStart
from sparring_runtime.hosting.settings import SERVICES, Settings


def problems(service, environment, home):
    urls = {service: "postgresql://role@127.0.0.1/db"}
    settings = Settings(listen="unix:/s", nats_url="nats://127.0.0.1:1", postgres_urls=urls, home=home)
    return settings_problems(service, settings, environment)


def test_every_variable_has_a_description():
    assert [it.name for it in all_variables() if not it.description] == []


@pytest.mark.parametrize("service", SERVICES)
def test_setting_each_variable_to_its_listed_default_is_accepted(service, tmp_path):
    assert problems(service, {it.name: it.default for it in all_variables()}, tmp_path) == []


@pytest.mark.parametrize(
    ("service", "name"),
    [
        ("gateway", "OWNER_KEY"),
        ("gateway", "PUBLIC_URL"),
        ("gateway", "NATS_ACCOUNT_SEED"),
        ("gateway", "NATS_PUBLIC_URL"),
        ("resource", "QDRANT_URL"),
        ("resource", "SECRET_KEYS"),
        ("judge", "EMBEDDER_URL"),
        ("analytics", "ARCHIVE"),
        ("channels", "TELEGRAM_URL"),
    ],
)
def test_a_wrong_value_is_named_and_its_password_is_not_shown(service, name, tmp_path):
    (problem,) = problems(service, {f"SPARRING_{name}": "x://a:hunter2@b"}, tmp_path)
    assert f"SPARRING_{name}" in problem
    assert "hunter2" not in problem


def test_a_wrong_webhook_setting_is_found_before_any_store_is_reached(tmp_path):
    assert problems("resource", {"SPARRING_WEBHOOKS_PER_WORKSPACE": "many"}, tmp_path) == [
        'SPARRING_WEBHOOKS_PER_WORKSPACE is "many"; use a whole number, from 0 to 1,000'
    ]


def test_only_the_given_environment_is_read_and_blank_means_unset(monkeypatch):
    monkeypatch.setenv("SPARRING_CHAT_IDLE_SECONDS", "5")
    settings = ChatSettings.read(
        {"SPARRING_CHAT_REPLY_SECONDS": " ", "SPARRING_CHAT_HISTORY_MESSAGES": "7\n"}
    )
    assert (settings.idle.seconds, settings.reply_seconds, settings.history_messages) == (1800, 120, 7)


def test_all_wrong_numbers_of_a_service_are_named_at_once():
    with pytest.raises(CannotStart, match=r"HISTORY_MESSAGES.*IDLE_SECONDS"):
        ChatSettings.read({"SPARRING_CHAT_HISTORY_MESSAGES": "0", "SPARRING_CHAT_IDLE_SECONDS": "soon"})
