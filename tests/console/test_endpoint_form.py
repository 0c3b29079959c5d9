from playwright.sync_api import expect

from tests.console.clicks import button, field, follow


def test_an_endpoints_session_oauth_and_traces_are_saved_from_the_form(console):
    page = console.open("/")
    follow(page, "Start a run")
    follow(page, "New agent")
    field(page, "Name").fill("Shop")
    page.locator("select", has_text="HTTP endpoint").select_option("endpoint")
    field(page, "URL").fill("https://agent.example/threads/{{session}}")
    page.get_by_text("Sessions and cookies").click()
    for label in ("A request opens the session", "It needs OAuth", "OpenTelemetry spans"):
        page.get_by_label(label).check()
    typed = {
        "Opening URL": "https://agent.example/threads",
        "Where its reply’s session id is": "id",
        "Token URL": "https://login.example/token",
        "Client id": "me",
        "Client secret": "typed-in-secret",
        "Longest wait for spans (ms)": "9000",
    }
    for label, text in typed.items():
        field(page, label).fill(text)
    console.check_accessibility()
    button(page, "Create agent").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Shop")
    saved = console.call("AgentService/GetAgent", agent_id="shop")["definition"]
    endpoint = saved["endpoint"]
    assert saved["stateful"]
    assert endpoint["sessionRequest"]["sessionPath"] == "id"
    assert (endpoint["traces"], endpoint["tracesTimeoutMs"]) == (True, 9000)
    assert endpoint["oauth"]["clientSecret"].startswith("${SPARRING_KEPT_")
