"""One person's browser tab on the console, watched for what must never happen."""

import os
import re
from functools import cache
from pathlib import Path

from playwright.sync_api import expect

from tests.support.command_line import wait_until

_AXE = Path(__file__).parents[2] / "services/sparring_gateway/console/node_modules/axe-core/axe.min.js"
_WIDE, _NARROW = {"width": 1360, "height": 860}, {"width": 390, "height": 800}
# Chromium logs every refused or broken call, which the page is there to handle.
_HANDLED = re.compile(r"Failed to load resource")
_CHECK = "(looks) => { window.axe ?? loadChecker(); return checkAccessibility(looks) }"
_VISIT = """(path) => {
    history.pushState(null, "", path);
    dispatchEvent(new PopStateEvent("popstate"));
}"""
_PATIENCE_MS = 60_000

_passed_looks = set()

expect.set_options(timeout=_PATIENCE_MS)


@cache
def _checker():
    assert _AXE.exists(), "axe-core is not installed; run `make console-check`"
    ours = Path(__file__).with_name("accessibility.js").read_text()
    return f"window.loadChecker = () => {{ {_AXE.read_text()}\n{ours} }}"


def new_tab(context):
    page = context.new_page()
    page.set_default_timeout(_PATIENCE_MS)
    page.set_viewport_size(_WIDE)
    # A spinner drawn without a GPU is costly.
    page.emulate_media(reduced_motion="reduce")
    page.add_init_script(_checker())
    return page


class Console:
    """Tabs outlive a test, since a new one costs a process that compiles the console afresh."""

    def __init__(self, page, server, workspace, guests_tab=None):
        self.page, self.server, self.workspace = page, server, workspace
        self.faults = []
        self._guests_tab = guests_tab
        self._guest = None
        self._listeners = {"pageerror": self._crashed, "console": self._logged, "request": self._requested}
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def open(self, path):
        self.page.goto(f"{self.server.url}/w/{self.workspace}{path}")
        self.page.get_by_role("heading", level=1).wait_for()
        return self.page

    def visit(self, path):
        """From an open page. It loads no script again, and so costs little."""
        self.page.evaluate(_VISIT, f"/w/{self.workspace}{path}")

    def call(self, method, **request):
        """As the workspace's owner, in JSON: `call("RunService/GetRun", run_id="latest")`."""
        return self.server.call(method, self.workspace, request)

    def run(self, cases, *, name="support", wait=True, **config):
        """Cases and config as the API has them. Gives the run's id. The agent is the mock model."""
        config = {
            "agent": {"model": {"model": "openai/agent"}},
            "concurrency": 4,
            "repetitions": 1,
            "timeout_per_test_case_ms": 600_000,
            "turn_limit": 10,
            "cases_pass_threshold": 100,
        } | config
        usual = {"status": "active", "difficulty": "normal", "first_turn": "user", "max_turns": 1}
        suite = self.call(
            "SuiteService/SaveSuite", name=name, config=config, cases=[usual | it for it in cases]
        )
        run_id = self.call("RunService/CreateRun", suite_id=suite["suiteId"])["id"]
        if wait:
            self.wait_for(run_id)
        return run_id

    def wait_for(self, run_id):
        self.call("RunService/WatchRun", run_id=run_id, progress_only=True)

    @property
    def sparring(self):
        """The command line, sending to this workspace."""
        server = self.server
        return server.command_line.using(
            SPARRING_SERVER=server.url, SPARRING_API_KEY=server.key, SPARRING_WORKSPACE=self.workspace
        )

    def as_role(self, role):
        """The other browser, in the same workspace, with a key of that role. With None, not signed in."""
        headers = {}
        if role:
            made = self.call(
                "ApiKeyService/CreateApiKey", api_key={"name": role, "role": f"ROLE_{role.upper()}"}
            )
            headers["Authorization"] = f"Bearer {made['secret']}"
        self._guests_tab.set_extra_http_headers(headers)
        self._guest = Console(self._guests_tab, self.server, self.workspace)
        self._guest.faults = self.faults
        return self._guest

    def settle(self):
        expect(self.page.locator(".state.loading")).to_have_count(0)

    def check_accessibility(self):
        self.settle()
        found, passed = self.page.evaluate(_CHECK, list(_passed_looks))
        _passed_looks.update(passed)
        assert not found, "\n".join(found)

    def check_narrow(self):
        self.page.set_viewport_size(_NARROW)
        wait_until(lambda: self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), 20)
        self.page.set_viewport_size(_WIDE)

    def screenshots(self, name, full_page=True):
        if folder := os.environ.get("CONSOLE_SCREENSHOTS"):
            self.settle()
            for look, size in (("dark", _WIDE), ("narrow", _NARROW), ("light", _WIDE)):
                self.page.set_viewport_size(size)
                self.page.emulate_media(color_scheme="dark" if look == "dark" else "light")
                self.page.wait_for_timeout(300)
                self.page.screenshot(path=f"{folder}/{name}-{look}.png", full_page=full_page)

    def close(self):
        """Leaves the tab idle, and as a new one would be."""
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        self.page.set_viewport_size(_WIDE)
        if self.page.url.startswith(self.server.url):
            self.visit("/nowhere")
            self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        if self._guest:
            self._guest.close()
            self._guests_tab.context.clear_cookies()

    def _crashed(self, error):
        self.faults.append(f"script error: {error}")

    def _logged(self, message):
        is_handled = _HANDLED.match(message.text) and "/sparring.v1." in message.location["url"]
        if message.type == "error" and not is_handled:
            self.faults.append(f"console error: {message.text} at {message.location['url']}")

    def _requested(self, request):
        if not request.url.removeprefix("blob:").startswith(f"{self.server.url}/"):
            self.faults.append(f"request to another host: {request.url}")
