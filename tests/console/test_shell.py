import gzip
import http.client
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.console.clicks import PAGES, button, follow, go_to
from tests.console.test_runs import case


def get(server, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    connection.request("GET", path, headers={name.replace("_", "-"): it for name, it in headers.items()})
    response = connection.getresponse()
    response.body = response.read()
    connection.close()
    return response


def test_the_files_come_under_a_strict_policy_compressed_and_cached(server):
    page = get(server, "/w/default/runs/latest")
    policy = page.headers["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    # An attached image is shown from the page's own bytes.
    assert not re.search(r"unsafe|\*|:", policy.replace("img-src 'self' blob:", ""))
    assert page.headers["Cache-Control"] == "no-cache"
    assert get(server, "/", If_None_Match=page.headers["ETag"]).status == 304
    assert get(server, "/runs/latest", Accept="text/html").body == page.body

    script = re.search(r'src="(/assets/[^"]+)"', page.body.decode())[1]
    packed = get(server, script, Accept_Encoding="br, gzip")
    assert gzip.decompress(packed.body) == get(server, script, Accept_Encoding="gzip;q=0").body
    assert "immutable" in packed.headers["Cache-Control"]
    for path in ("/assets/gone.js", "/assets/..%2Ficon.svg", "/assets/../../site.py", "/nothing"):
        assert get(server, path).status == 404


def test_a_visitor_signs_in_by_the_link_looks_around_and_signs_out(console):
    visitor = console.as_role(None)
    page = visitor.open("/runs")
    expect(page.get_by_text("Open the link that this command printed")).to_be_visible()
    visitor.screenshots("sign-in")

    page.goto(f"{console.server.link}&next=/w/{console.workspace}/no-such-page")
    expect(page.get_by_role("heading", name="No such page")).to_be_visible()
    page.get_by_role("link", name="Go to the runs").press("Enter")
    expect(page.get_by_text("No runs yet")).to_be_visible()
    expect(page.get_by_role("main")).to_be_focused()
    visitor.screenshots("empty")

    visitor.check_accessibility()
    # The check does see text that is faint in one theme alone.
    heading = page.get_by_role("heading", level=1)
    heading.evaluate("(it) => { it.style.color = 'light-dark(black, #222)' }")
    with pytest.raises(AssertionError, match="color-contrast"):
        visitor.check_accessibility()

    page.get_by_role("button", name="Use the dark theme").click()
    page.get_by_label("Workspace", exact=True).select_option("default")
    page.wait_for_url("**/w/default/*")
    expect(page.locator("html")).to_have_css("color-scheme", "dark")

    page.goto(f"{console.server.url}/w/someone-elses/runs")
    expect(page.get_by_role("heading", name="This workspace is not open to you")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_text("You are signed out.")).to_be_visible()


@pytest.fixture
def other_origin():
    class EmptyPage(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(b"<!doctype html><title>Elsewhere</title><body>")

    with ThreadingHTTPServer(("127.0.0.1", 0), EmptyPage) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{site.server_port}"
        site.shutdown()


# Another port of the same host is the same site, so the browser would send the cookie along.
CREATE_CASE = """async ([url, name, options]) => {
    const body = JSON.stringify({ case: { definition: { name, initialMessage: "Hi" } } });
    const call = fetch(`${url}/sparring.v1.CaseService/CreateCase`, {
        method: "POST", credentials: "include", body, ...options });
    return call.then((response) => response.status, () => "blocked");
}"""
SIGN_OUT = """(url) =>
    fetch(`${url}/auth/logout`, { method: "POST", mode: "no-cors", credentials: "include" }).catch(String)"""
FRAME = """(src) => new Promise((onload) =>
    document.body.append(Object.assign(document.createElement("iframe"), { src, onload: () => onload() })))"""


def test_another_origin_cannot_act_with_the_cookie_or_frame_the_page(server, owners_browser, other_origin):
    as_json = {"headers": {"Content-Type": "application/json"}}
    with owners_browser.new_page() as page:
        page.goto(other_origin)
        assert page.evaluate(CREATE_CASE, [server.url, "asked first", as_json]) == "blocked"
        page.evaluate(CREATE_CASE, [server.url, "not asked", as_json | {"mode": "no-cors"}])
        with page.expect_response("**/auth/logout") as signing_out:
            page.evaluate(SIGN_OUT, server.url)
        assert signing_out.value.status == 403
        page.evaluate(FRAME, server.url)
        assert page.frames[1].locator("#root").count() == 0

        page.goto(f"{server.url}/healthz")
        assert page.evaluate(CREATE_CASE, [server.url, "our own", as_json]) == 200
    names = {it["definition"]["name"] for it in server.call("CaseService/ListCases", "default", {})["cases"]}
    assert names & {"asked first", "not asked", "our own"} == {"our own"}


def test_an_empty_workspace_leads_through_the_steps_and_every_page_has_its_section(console):
    page = console.open("/")
    sidebar = page.get_by_role("navigation", name="Main").get_by_role("link")
    names = ["Get started", "Agents", "Tests", "Runs", "Failures", "Production", "Settings"]
    expect(sidebar).to_contain_text(names)
    step = page.locator("[aria-current=step]")
    expect(step).to_contain_text("Connect an agent")
    console.call(
        "AgentService/CreateAgent", agent={"name": "a", "definition": {"model": {"model": "openai/agent"}}}
    )
    page.reload()
    expect(step).to_contain_text("Write tests")
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("get-started")
    for name in PAGES:
        go_to(page, name)
    current = sidebar.and_(page.locator("[aria-current]"))
    for path, section in (("/grid", "Runs"), ("/shrinks/1", "Failures"), ("/matrices/1", "Runs")):
        console.visit(path)
        expect(current).to_contain_text(section)

    for suite, value in (("mended", "sorry"), ("mended", "Reply"), ("broken", "sorry")):
        run_id = console.run([case("late", value=value)], name=suite)
    console.open("/")
    expect(sidebar).to_have_count(6)
    go_to(page, "Causes")
    causes = page.get_by_role("table", name="Causes in")
    expect(causes).to_have_accessible_name("Causes in broken")
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("failures")
    causes.get_by_role("link").click()
    expect(page).to_have_url(re.compile(rf"/runs/{run_id}\?cause="))
    follow(page, "late")
    expect(page.get_by_role("region", name="Verdict")).to_contain_text("Check “contains”")


MARKDOWN = """## Your order
It is **late** by ~2 or ~3 days, says `track_it` at AT&amp;T.

1. Wait
2. Ask [us](https://help.example/ask), or not [here](javascript:alert(1))
   - by mail: ann@shop.example

| Item | Price |
|---|--:|
| Tea | 4 |

![receipt](https://pixel.example/r.png) <img src="https://pixel.example/x.png"> <!-- code 7 -->

> - [x] Sorry

```json
{"id": 7}
```"""


def test_an_agents_markdown_is_drawn_with_no_html_image_or_script_and_its_raw_text_is_a_click_away(console):
    said = [MARKDOWN, '{"a": "x*y*z"}', "> " * 2000 + "deep"]
    script = {"scripted_messages": said, "max_turns": 3, "checks": case("it")["checks"]}
    run_id = console.run([{"name": "it", **script}], agent={"model": {"model": "openai/echo"}})
    page = console.open(f"/runs/{run_id}")
    page.get_by_role("table", name="Conversations").get_by_role("link").click()
    reply, data, deep = (page.locator(".turn.assistant .turn-body").nth(it) for it in range(3))
    expect(reply.locator("strong")).to_have_text("late")
    expect(reply.get_by_role("cell")).to_have_text(["Tea", "4"])
    assert [it.get_attribute("href") for it in reply.get_by_role("link").all()] == [
        "https://help.example/ask",
        "mailto:ann@shop.example",
        "https://pixel.example/r.png",
    ]
    for kept in (
        "us (help.example)",
        "~2 or ~3",
        "AT&T",
        "<img src=",
        "<!-- code 7 -->",
        "javascript:alert(1)",
    ):
        expect(reply).to_contain_text(kept)
    assert reply.locator("img").count() == page.locator(".turn.user .markdown").count() == 0
    expect(data).to_have_text(said[1])
    expect(deep).to_be_visible()
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("markdown")
    button(reply, "Show raw text").click()
    assert reply.locator(".said").text_content() == MARKDOWN
