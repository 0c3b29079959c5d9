import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect
from standardwebhooks import Webhook


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.asked.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
        self.send_response(self.server.status)
        self.send_header("Retry-After", "600")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status = [], 503
        server.url = f"http://127.0.0.1:{server.server_port}/key-in-the-path"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


def test_an_owner_makes_a_webhook_and_follows_its_deliveries_and_a_viewer_only_looks(console, receiver):
    page = console.open("/webhooks")
    dialog = page.get_by_role("dialog")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    press("New webhook")
    dialog.get_by_label("Name", exact=True).fill("<b>CI</b> alerts")
    dialog.get_by_label("URL").fill("not a URL")
    dialog.get_by_label("RunCompleted").check()
    press("Make the webhook")
    expect(dialog.get_by_role("alert")).to_contain_text("https://host/path")
    console.check_accessibility()
    console.screenshots("webhook-new")
    dialog.get_by_label("URL").fill(receiver.url)
    press("Make the webhook")
    secret = dialog.locator(".workspace-secret").inner_text()
    press("Done")
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>CI</b> alerts")

    console.run(
        [{"name": "one", "initial_message": "Hi", "checks": [{"type": "contains", "value_json": '"?!"'}]}]
    )
    log = page.get_by_role("table", name="Deliveries")
    expect(log).to_contain_text("The receiver answered HTTP 503")
    expect(page.get_by_text("2 pending")).to_be_visible()
    console.check_accessibility()
    console.check_narrow()
    console.screenshots("webhook")
    log.get_by_role("row").filter(has_text="A run completed").get_by_role("button", name="Details").click()
    expect(dialog).to_contain_text(receiver.asked[0][1]["webhook-id"])
    console.screenshots("webhook-delivery")
    press("Close")
    receiver.status = 200
    press("Retry undelivered")
    expect(log.get_by_text("Delivered", exact=True)).to_have_count(2)
    assert Webhook(secret).verify(*receiver.asked[-1])["type"] == "GateFailed"

    press("Edit")
    dialog.get_by_label("GateFailed").uncheck()
    theirs = {"id": page.url.partition("?")[0].rpartition("/")[2], "name": "<b>CI</b> news"}
    console.call("WebhookService/UpdateWebhook", webhook=theirs)
    press("Save")
    expect(page.locator(".facts")).not_to_contain_text("A gate failed")
    expect(page.get_by_role("heading", level=1)).to_have_text(theirs["name"])
    press("New secret")
    press("Replace it")
    secret = dialog.locator(".workspace-secret").inner_text()
    press("Done")
    press("Send a test")
    expect(page.get_by_text("The test was delivered.")).to_be_visible()
    assert Webhook(secret).verify(*receiver.asked[-1])["type"] == "WebhookTested"
    press("Pause")
    expect(page.get_by_role("button", name="Resume")).to_be_visible()

    viewer = console.as_role("viewer")
    seen = viewer.open("/webhooks")
    expect(seen.get_by_role("button", name="New webhook")).to_be_disabled()
    viewer.screenshots("webhooks")
    seen.get_by_role("link", name=theirs["name"]).click()
    expect(seen.get_by_role("button", name="Resume")).to_be_disabled()
    assert "key-in-the-path" not in seen.content()

    press("Delete")
    press("Delete webhook")
    expect(page.get_by_text("No webhooks yet")).to_be_visible()
