"""Attachments from end to end, on a server."""

import json

from playwright.sync_api import expect

from tests.console.test_conversation import open_only_conversation
from tests.simulator.test_attachments import DOT, PDF, PNG


def test_files_show_and_survive_until_they_are_erased(console):
    sparring = console.sparring
    # Larger than a NATS message.
    (sparring.folder / "dot.png").write_bytes(PNG + bytes(2**20))
    (sparring.folder / "bill.pdf").write_bytes(PDF)
    script = ["Hi", {"content": "Refund", "attachments": ["dot.png", "bill.pdf"]}]
    checks = [{"type": "not_contains", "value": "Refund", "scope": "all"}]
    case = {"name": "a", "scripted_messages": script, "checks": checks}
    suite = sparring.suite(name="files", agent={"model": "openai/agent"}, cases=[case])

    def files(*command, code=1):
        (result,) = sparring(*command, "--json", code=code).json["results"]
        return [it["name"] for turn in result["transcript"] for it in turn.get("attachments", ())]

    run_id = sparring("run", suite, "--html", "files.html", code=1).run_id
    page = open_only_conversation(console, run_id)
    expect(page.get_by_role("img", name="dot.png")).to_have_js_property("naturalWidth", 1)
    with page.expect_download() as download:
        page.get_by_role("link", name="bill.pdf").click()
    assert download.value.path().read_bytes() == PDF
    console.check_accessibility()
    assert (sparring.folder / "files.html").read_text().count(f'src="data:image/png;base64,{DOT[:40]}') == 1

    assert files("fork", run_id, "--case", "a", "--turn", "3") == ["dot.png", "bill.pdf"]
    assert files("judge", run_id, "--suite", suite) == ["dot.png", "bill.pdf"]
    sparring("shrink", run_id, "--case", "a", "--out", "short.yaml")
    (short,) = json.loads(sparring("validate", "short.yaml", "--json").out)["cases"]
    assert (short["scripted_messages"], len(short["attachments"])) == (["Refund"], 2)

    sparring("erase", "run", run_id, "--yes")
    left = json.dumps(console.call("RunService/ListResults", run_id=run_id))
    assert "dot.png" not in left and DOT[:40] not in left
