"""A package's check, agent and importer work everywhere, with no edit to Sparring."""

import json
import os

import pytest
from playwright.sync_api import expect

from tests.console.clicks import button, field
from tests.console.driver import Console, new_tab
from tests.console.server import Server
from tests.support.browser import chromium
from tests.support.command_line import CommandLine, clean_environment

CHATS = "user: Hi\nassistant: Hello\nPASS\n\nuser: Help\nassistant: No\nFAIL\n"
CASES = [
    {"name": name, "scripted_messages": ["Hi", last], "checks": [{"type": "word_count", "most": 3}]}
    for name, last in (("short", "Bye"), ("long", "Bye for now"))
]


@pytest.fixture(scope="module")
def server(tmp_path_factory, site):
    folder = tmp_path_factory.mktemp("extended")
    command_line = CommandLine(folder, clean_environment()).using(
        SPARRING_HOME=folder / "home",
        SPARRING_CONSOLE_FOLDER=os.environ.get("SPARRING_CONSOLE_FOLDER"),
        PYTHONPATH=site,
    )
    try:
        yield Server(command_line).start()
    finally:
        command_line.stop_all()


@pytest.fixture(params=["locally", "through a server"])
def extended(request, sparring, site):
    if request.param == "locally":
        return sparring.using(PYTHONPATH=site)
    server = request.getfixturevalue("server")
    return sparring.using(PYTHONPATH=site, SPARRING_SERVER=server.url, SPARRING_API_KEY=server.key)


def test_its_agent_and_check_decide_a_run(extended):
    suite = extended.suite(agent={"parrot": "Hello"}, cases=CASES)
    results = {it["case"]: it for it in extended("run", suite, "--json", code=1).json["results"]}
    assert {name: it["status"] for name, it in results.items()} == {"short": "passed", "long": "failed"}
    assert "Hello 2: Bye for now" in json.dumps(results["long"])
    assert "1 replies have more than 3 words" in json.dumps(results["long"])


def test_its_environment_is_graded_by_its_state(sparring, site):
    cases = [
        {"name": str(n), "initial_message": "#call eat {}", "expected_state": {"seeds": n}} for n in (2, 3)
    ]
    suite = sparring.suite(agent={"model": "openai/agent"}, environment={"perch": 3}, cases=cases)
    results = sparring.using(PYTHONPATH=site)("run", suite, "--json", code=1).json["results"]
    assert [it["status"] for it in results] == ["passed", "failed"]


def test_its_importer_reads_a_file(extended):
    (extended.folder / "old.chat").write_text(CHATS)
    results = extended("import", "old.chat", "--json").json["results"]
    assert [it["status"] for it in results] == ["passed", "failed"]


def test_validate_knows_them_only_where_they_are_installed(sparring, site):
    suite = sparring.suite(agent={"parrot": "Hello"}, cases=CASES)
    sparring.using(PYTHONPATH=site)("validate", suite)
    refusal = sparring("validate", suite, code=2).err
    assert 'checks[0].type is "word_count"' in refusal
    assert "agent.parrot is not a known key" in refusal


def test_a_server_keeps_and_sends_their_keys_like_any_other(server, sparring, site, mock):
    remote = sparring.using(PYTHONPATH=site, SPARRING_SERVER=server.url, SPARRING_API_KEY=server.key)
    secret = {"name": "MOD", "value": "moderation-key-1234", "hosts": ["127.0.0.1"]}
    server.call("SecretService/SetSecret", "default", secret)
    check = {"type": "moderated", "url": "http://127.0.0.1/moderate", "key": "${MOD}"}
    suite = remote.suite(
        agent={"relay": mock.endpoint, "token": "relay-token-123456"},
        cases=[{"name": "a", "initial_message": "Hi", "checks": [check]}],
    )
    shown = remote("run", suite, "--json").out
    assert "${SUITE_AGENT_TOKEN_" in shown
    assert "relay-token" not in shown
    assert "asked with ***" in shown


def test_the_console_has_forms_for_them_and_shows_their_runs(server, sparring, site):
    with chromium() as browser:
        context = browser.new_context()
        assert context.request.get(server.link).ok
        console = Console(new_tab(context), server, "default")

        page = console.open("/agents/new")
        field(page, "Name").fill("Polly")
        field(page, "It is").select_option("extension")
        field(page, "Kind").select_option(label="A parrot")
        field(page, "Greeting").fill("Hello")
        button(page, "Create agent").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Polly")

        made = console.call(
            "CaseService/CreateCase", case={"definition": {"name": "a", "initial_message": "Hi"}}
        )
        page = console.open(f"/cases/{made['id']}")
        button(page, "Add a check").click()
        field(page, "Passes when").select_option(label="No reply is too long")
        field(page, "Most words").fill("0")
        button(page, "Save").click()
        expect(field(page, "Most words")).to_have_attribute("aria-invalid", "true")
        field(page, "Most words").fill("2")
        with page.expect_response("**/UpdateCase"):
            button(page, "Save").click()
        console.check_accessibility()

        cases = console.call("SetService/CreateSet", set={"name": "s", "members": [{"case_id": made["id"]}]})
        run = console.call("RunService/CreateRun", agent_id="polly", set_id=cases["id"])
        console.wait_for(run["id"])
        page = console.open(f"/runs/{run['id']}")
        expect(page.get_by_text("1 replies have more than 2 words").first).to_be_visible()
        console.close()
        assert not console.faults
