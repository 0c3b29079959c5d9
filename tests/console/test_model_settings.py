from playwright.sync_api import expect

from tests.console.clicks import button, field


def test_a_models_request_settings_are_checked_and_kept(console):
    page = console.open("/models/new")
    field(page, "Name").fill("thinker")
    field(page, "Provider").fill("openai")
    field(page, "Reasoning effort").fill("high")
    field(page, "Called by").select_option(label="Responses")
    field(page, "Further parameters").fill('{"stream": true}')
    for label, dollars in {"Input price": "1", "Output price": "2", "Cache write price": "3"}.items():
        field(page, label).fill(dollars)
    button(page, "Create model").click()
    expect(page.get_by_text("cannot be set").first).to_be_visible()
    field(page, "Further parameters").fill('{"top_p": 0.5}')
    button(page, "Create model").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("thinker")
    model = console.call("ModelService/GetModel", model_id="thinker")
    assert (model["api"], model["reasoningEffort"], model["paramsJson"]) == (
        "responses",
        "high",
        '{"top_p":0.5}',
    )
    assert model["price"]["cacheWrite"] == 3
