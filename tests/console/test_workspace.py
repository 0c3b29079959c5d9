import re

import pytest
from anyio.from_thread import start_blocking_portal
from playwright.sync_api import expect

from tests.console.clicks import button
from tests.console.driver import Console, new_tab
from tests.console.server import Server
from tests.console.test_production import send_exchanges
from tests.console.test_runs import case
from tests.support.command_line import CommandLine, clean_environment
from tests.support.openid_provider import openid_provider


def shown_once(page):
    secret = page.get_by_role("dialog").locator("code").inner_text()
    button(page, "Done").click()
    return secret


def tab(page, name):
    page.get_by_role("navigation", name="Parts of the workspace").get_by_role("link", name=name).click()


def test_a_key_is_shown_once_works_and_is_revoked(console):
    page = console.open("/workspace/keys")
    button(page, "New key").click()
    page.get_by_label("Name", exact=True).fill("CI")
    page.get_by_label("Expires").select_option("30")
    button(page, "Make the key").click()
    expect(page.get_by_role("dialog", name="Your new key")).to_be_visible()
    console.screenshots("key", full_page=False)
    secret = shown_once(page)

    def identity():
        url = f"{console.server.url}/sparring.v1.WorkspaceService/GetIdentity"
        return page.request.post(url, data={}, headers={"Authorization": f"Bearer {secret}"})

    assert identity().json()["workspace"]["role"] == "ROLE_EDITOR"
    expect(page.get_by_role("row", name="CI")).to_contain_text("EditorActive")
    assert secret not in page.content()
    console.check_accessibility()
    console.check_narrow()
    button(page, "Revoke").click()
    button(page, "Revoke the key").click()
    expect(page.get_by_role("row", name="CI")).to_contain_text("Revoked")
    assert identity().status == 401
    tab(page, "History")
    expect(page.get_by_role("row", name="API key revoked")).to_contain_text("Key “CI”")
    console.screenshots("history")


@pytest.fixture
def team(tmp_path, server, owners_browser):
    """A server that people sign in to, and a function that gives one of them a browser."""
    consoles = []
    with start_blocking_portal() as portal, portal.wrap_async_context_manager(openid_provider()) as provider:
        command_line = CommandLine(tmp_path, clean_environment()).using(
            SPARRING_HOME=tmp_path / "home",
            SPARRING_CONSOLE_FOLDER=server.command_line.environment.get("SPARRING_CONSOLE_FOLDER"),
            SPARRING_SIGN_UP="example.com",
            SPARRING_DEFAULT_PLAN="free",
            SPARRING_OFFERED_PLANS="pro",
            **provider.environment,
        )

        def arrive(name, link="/", domain="example.com"):
            provider.visitor = {"email": f"{name.lower()}@{domain}", "name": name}
            tab = new_tab(owners_browser.browser.new_context())
            consoles.append(console := Console(tab, theirs, "shop"))
            console.page.goto(theirs.url + link.removeprefix(theirs.url))
            console.page.get_by_role("link", name="Sign in").click()
            return console

        try:
            theirs = Server(command_line).start()
            yield arrive
        finally:
            for console in consoles:
                console.page.context.close()
            command_line.stop_all()
    # Being asked to sign in is the only way to the provider.
    assert not [it for console in consoles for it in console.faults if provider.issuer not in it]


def test_a_newcomer_makes_a_workspace_and_invites_someone(team):
    owner = team("First")
    page = owner.page
    button(page, "New workspace").click()
    page.get_by_label("Name", exact=True).fill("The shop")
    page.get_by_label("Id", exact=True).fill("No Id")
    button(page, "Create").click()
    expect(page.get_by_label("Id", exact=True)).to_have_attribute("aria-invalid", "true")
    owner.screenshots("newcomer", full_page=False)
    page.get_by_label("Id", exact=True).fill("shop")
    button(page, "Create").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("The shop")

    def invite():
        button(page, "New invitation").click()
        button(page, "Make the link").click()
        return shown_once(page)

    tab(page, "Invitations")
    revoked = invite()
    button(page, "Revoke").click()
    button(page, "Revoke the invitation").click()
    expect(page.get_by_role("cell", name="Revoked")).to_be_visible()
    link = invite()
    owner.check_accessibility()
    owner.screenshots("invitations")

    expect(page.get_by_role("row").last).to_contain_text("Anyone with the link")
    stranger = team("Third", revoked, "elsewhere.example")
    expect(stranger.page.get_by_role("alert")).to_contain_text("has been used, withdrawn or has expired")
    again = stranger.page.get_by_role("link", name="Sign in")
    expect(again).to_have_attribute("href", re.compile(revoked.partition("#")[2]))
    stranger.screenshots("refused")

    guest = team("Second", revoked)
    button(guest.page, "Accept the invitation").click()
    expect(guest.page.get_by_role("alert")).to_contain_text("withdrawn")
    guest.check_accessibility()
    guest.screenshots("accept")
    guest.page.goto(link)
    button(guest.page, "Accept the invitation").click()
    expect(guest.page).to_have_url(re.compile("/w/shop/start$"))
    expect(guest.page.get_by_text("Role: viewer")).to_be_visible()

    tab(page, "Members")
    member = page.get_by_role("row", name="Second")
    member.get_by_role("button", name="Change role").click()
    page.get_by_role("combobox", name="Role").select_option(label="Editor: also edits, runs and reviews")
    button(page, "Save").click()
    expect(member).to_contain_text("Editor")
    owner.check_accessibility()
    owner.screenshots("members")
    button(page, "Remove").click()
    button(page, "Remove the member").click()
    expect(member).to_have_count(0)
    tab(page, "History")
    expect(page.get_by_role("row", name="Member removed")).to_contain_text("Second (former member)")
    expect(page.get_by_role("main")).not_to_contain_text(re.compile("[0-9a-f]{8}"))
    owner.screenshots("history-of-people")

    tab(page, "Plan and usage")
    runs = page.get_by_role("region", name="Runs this month")
    expect(runs).to_contain_text("0 of 99")
    button(page, "Choose").click()
    button(page, "Subscribe").click()
    expect(runs).to_contain_text("0 of 10,000")
    owner.check_accessibility()
    owner.screenshots("plan")


def test_the_operator_grants_a_plan_for_one_year(console):
    page = console.page
    page.goto(f"{console.server.url}/w/default/workspace/plan")
    button(page, "Grant a plan").click()
    page.get_by_label("The workspace’s id").fill(console.workspace)
    page.get_by_role("combobox", name="Plan").select_option("pro")
    page.get_by_role("combobox", name="Period").select_option(label="Annual")
    page.get_by_label("End it after one period").check()
    button(page, "Grant").click()
    expect(page.get_by_text(f"{console.workspace} is now on Pro.")).to_be_visible()
    granted = console.call("PlanService/GetPlanSubscription")
    assert (granted["plan"]["id"], granted["period"]) == ("pro", "BILLING_PERIOD_ANNUAL")
    assert not granted.get("renews")


def test_a_workspace_that_is_asked_for_again_after_a_lost_reply_is_made_once(console):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page = console.open("/workspace")
    page.route("**/CreateWorkspace", lose_the_reply, times=1)
    button(page, "New workspace").click()
    page.get_by_label("Name", exact=True).fill("Asked for twice")
    button(page, "Create").click()
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    button(page, "Create").click()
    expect(page.locator("h1")).to_have_text("Asked for twice")
    choices = page.get_by_label("Workspace", exact=True)
    expect(choices).to_contain_text(console.workspace.replace("team-", "Team "))
    assert choices.get_by_role("option", name="Asked for twice").count() == 1


def test_a_dialog_that_someone_else_overtook_reads_again_and_keeps_what_was_typed(console):
    page = console.open("/workspace/invitations")
    expect(page.get_by_text("Nobody else can sign in to this server yet")).to_be_visible()
    button(page, "New invitation").click()
    expect(page.get_by_role("dialog")).to_contain_text("the first person who opens the link")
    console.screenshots("invite", full_page=False)
    button(page, "Close").click()

    button(page, "Rename").click()
    page.get_by_label("Name", exact=True).fill("Mine")
    console.call("WorkspaceService/UpdateWorkspace", workspace={"name": "Theirs"}, update_mask="name")
    button(page, "Save").click()
    button(page, "Read it again").click()
    expect(page.locator("h1")).to_have_text("Theirs")
    button(page, "Save").click()
    expect(page.locator("h1")).to_have_text("Mine")


def test_a_viewer_can_change_nothing(console):
    run_id = console.run([case("broken", value="sorry")])
    console.call("ReviewService/SampleForReview", run_id=run_id, count=1)
    agent = {"slug": "shop", "definition": {"model": {"model": "openai/agent"}}}
    console.call("AgentService/CreateAgent", agent=agent)
    send_exchanges(console, "shop", [("Hello", "Good day")])
    page = console.as_role("viewer").open("/review")

    def go(link, *then_disabled):
        page.get_by_role("link", name=link).first.click()
        for name in then_disabled:
            expect(page.get_by_role("button", name=name).first).to_be_disabled()

    expect(button(page, "Draw a sample")).to_be_disabled()
    go("broken", "Pass", "Fail", "Reject")
    calls = []
    page.on("request", note := lambda request: calls.append(request.url))
    page.keyboard.type("pfrjao")
    expect(button(page, "Override to pass")).to_be_disabled()
    go("in support", "Shrink", "Fork here")
    go("Production")
    go("Hello", "Judge now", "Make a draft case", "Preview the draft", "Erase")
    go("monitor", "Save the monitor")
    go("Settings", "Rename", "Change role", "Remove", "Invite someone")
    go("API keys")
    expect(page.get_by_text("Only owners see this")).to_be_visible()
    page.remove_listener("request", note)
    assert all(re.search(r"/(Get|List)\w+$", url) for url in calls if "/sparring.v1." in url)
