import pytest

from sparring_domain.suite import load_suite


def test_no_secret_typed_into_a_suite_reaches_its_configuration(suite_file):
    hook = {"url": "http://127.0.0.1/t?access_token=s3cret-1&page=2", "headers": {"Cookie": "s3cret-2"}}
    file = suite_file(
        agent={
            "endpoint": "http://me:s3cret@3@127.0.0.1/chat",
            "headers": {"Authorization": "Bearer s3cret-4", "X-Api-Key": "s3cret-5${END}", "X-Team": "blue"},
            "request_template": {"auth": {"api_key": "s3cret-6"}, "q": "{{last_message}}", "max_tokens": 5},
            "tools": [{"name": "look up", "webhook": hook}, {"name": "look_up", "webhook": hook}],
        },
        user_simulator={"model": "u", "base_url": "http://s3cret-7@127.0.0.1"},
        judge={"model": "j", "api_key": "s3cret-8"},
    )
    suite = load_suite(file)

    assert b"s3cret" not in suite.config.SerializeToString()
    assert "s3cret" not in repr(suite)
    assert len(suite.secrets) == 11
    assert suite.config.judge.model.api_key == "${SPARRING_INLINE_JUDGE_API_KEY}"
    assert suite.secrets["SPARRING_INLINE_JUDGE_API_KEY"] == "s3cret-8"
    assert suite.secrets["SPARRING_INLINE_AGENT_URL_CREDENTIALS"] == "me:s3cret@3"
    assert suite.secrets["SPARRING_INLINE_AGENT_HEADERS_X_TEAM"] == "blue"
    assert suite.config.agent.tools[0].webhook.url.endswith("}&page=2")
    again = load_suite(file)
    assert (again.config, again.secrets) == (suite.config, suite.secrets)


@pytest.mark.parametrize("value", ["${TOKEN}", "Bearer ${TOKEN}", "id=${TOKEN}; csrf=${TOKEN}"])
def test_a_name_stays_a_name_even_when_it_is_set(suite_file, monkeypatch, value):
    monkeypatch.setenv("TOKEN", "s3cret")
    suite = load_suite(suite_file(agent={"endpoint": "${URL}", "headers": {"Authorization": value}}))
    assert suite.config.agent.endpoint.headers["Authorization"] == value
    assert suite.secrets == {}


def test_case_text_and_the_system_prompt_are_data(suite_file):
    text = "${HOME} {{x}} api_key=1"
    agent = {"model": "m", "system_prompt": text}
    suite = load_suite(suite_file(agent=agent, cases=[{"name": "a", "initial_message": text}]))
    assert suite.cases[0].initial_message == suite.config.agent.system_prompt == text


@pytest.mark.parametrize(
    "agent",
    [
        "http://me:s3cret@127.0.0.1",
        "{endpoint: 'ftp://me:s3cret@127.0.0.1'}",
        "{model: m, apikey: s3cret}",
        "{model: m, api_key:s3cret}",
        "{model: m, api_key: [s3cret]}",
        "{model: m, api_key: 's3cret}",
        "{model: m, api_key: *s3cret}",
        "{model: m, api_key: !s3cret x}",
        "{endpoint: 'http://127.0.0.1', headers: 'Authorization: s3cret'}",
        "{endpoint: 'http://127.0.0.1', headers: {Authorization Bearer s3cret}}",
        "{endpoint: 'http://127.0.0.1', headers: {Authorization: \"s3cret\\nmore\"}}",
    ],
)
def test_a_refusal_never_repeats_a_secret(write, refusal, agent):
    message = refusal(load_suite, write("s.yaml", f"agent: {agent}\ncases: [{{name: a}}]"))
    assert message.startswith("s.yaml:")
    assert "s3cret" not in message
