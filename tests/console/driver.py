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
_FINDINGS = """async (options) => (await axe.run({ resultTypes: ["violations"], ...options })).violations
    .filter((it) => ["serious", "critical"].includes(it.impact))
    .flatMap((it) => it.nodes.map((node) => `${it.id}: ${node.html.slice(0, 200)} ${node.failureSummary}`))"""
_PATIENCE_MS = 60_000

expect.set_options(timeout=_PATIENCE_MS)


@cache
def _axe_source():
    assert _AXE.exists(), "axe-core is not installed; run `make console-check`"
    return _AXE.read_text()


class Console:
    def __init__(self, context, server, workspace):
        self.server, self.workspace = server, workspace
        self.faults = []
        self._others = []
        self.page = page = context.new_page()
        page.set_default_timeout(_PATIENCE_MS)
        page.set_viewport_size(_WIDE)
        # A spinner drawn without a GPU is costly.
        page.emulate_media(reduced_motion="reduce")
        page.on("pageerror", lambda error: self.faults.append(f"script error: {error}"))
        page.on("console", self._logged)
        page.on("request", self._requested)

    def open(self, path):
        self.page.goto(f"{self.server.url}/w/{self.workspace}{path}")
        self.page.get_by_role("heading", level=1).wait_for()
        return self.page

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
        """Another browser in the same workspace, with a key of that role. With None, one not signed in."""
        headers = {}
        if role:
            made = self.call(
                "ApiKeyService/CreateApiKey", api_key={"name": role, "role": f"ROLE_{role.upper()}"}
            )
            headers["Authorization"] = f"Bearer {made['secret']}"
        context = self.page.context.browser.new_context(extra_http_headers=headers)
        self._others.append(other := Console(context, self.server, self.workspace))
        other.faults = self.faults
        return other

    def settle(self):
        expect(self.page.locator(".state.loading")).to_have_count(0)

    def check_accessibility(self):
        """Only colours differ in the dark, so only they are checked again."""
        self.settle()
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(f"() => {{ {_axe_source()} }}")
        found = self.page.evaluate(_FINDINGS, {"preload": False})
        self.page.emulate_media(color_scheme="dark")
        found += self.page.evaluate(_FINDINGS, {"preload": False, "runOnly": ["color-contrast"]})
        self.page.emulate_media(color_scheme="light")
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
        self.page.close()
        for other in self._others:
            other.page.context.close()

    def _logged(self, message):
        is_handled = _HANDLED.match(message.text) and "/sparring.v1." in message.location["url"]
        if message.type == "error" and not is_handled:
            self.faults.append(f"console error: {message.text} at {message.location['url']}")

    def _requested(self, request):
        if not request.url.removeprefix("blob:").startswith(f"{self.server.url}/"):
            self.faults.append(f"request to another host: {request.url}")
