from playwright.sync_api import expect

from tests.console.test_conversation import open_only_conversation


def test_an_agents_thoughts_are_folded_apart_from_its_speech_and_a_users_tags_stay_as_typed(console):
    typed = "<think>Risky</think>Hi"
    checks = [{"type": "not_contains", "value_json": '"Risky"'}]
    run_id = console.run([{"name": "echoed", "scripted_messages": [typed], "checks": checks}])
    page = open_only_conversation(console, run_id)
    transcript = page.get_by_role("list", name="Transcript")
    expect(transcript.locator(".said")).to_have_text([typed, "Reply 1 to: Hi"])
    expect(transcript.locator("summary")).to_have_text(["ThoughtsRisky"])
