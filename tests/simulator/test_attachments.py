"""Images and PDFs in a user's message, from a suite or a recording to the agent, judge and reports."""

import base64
import json

import pytest

from sparring.v1.conversation_pb2 import Attachment
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.judging.judge_prompt import JudgePrompt
from sparring_domain.suite import BadInput, load_suite
from sparring_domain.suite.received import BadFields, checked_case
from sparring_domain.suite.uploads import uploaded_cases
from sparring_domain.suite.writing import suite_files
from sparring_providers.messages import read_messages
from sparring_providers.messages.attachments import FILE_BYTES
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.ollama_api import ollama_request
from sparring_providers.models.responses_api import responses_request
from sparring_providers.spans.conventions import read_span
from sparring_report.html.attachments import FileBudget, attachment_html
from tests.models.stand_in import chat
from tests.simulator.play import model, play, says

DOT = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg=="
PNG, PDF = base64.b64decode(DOT), b"%PDF-1.4 a bill"
PNG_URL, PDF_URL = (
    f"data:image/png;base64,{DOT}",
    f"data:application/pdf;base64,{base64.b64encode(PDF).decode()}",
)
IMAGE_PART = {"type": "image_url", "image_url": {"url": PNG_URL}}
PDF_PART = {"type": "file", "file": {"filename": "bill.pdf", "file_data": PDF_URL}}
CASE = {
    "name": "a",
    "initial_message": "Look",
    "attachments": ["dot.jpg"],
    "scripted_messages": ["Well?", {"attachments": "bill.pdf"}],
}


@pytest.fixture
def load(tmp_path):
    (tmp_path / "dot.jpg").write_bytes(PNG)
    (tmp_path / "bill.pdf").write_bytes(PDF)

    def loading(case):
        suite = {"agent": {"model": "openai/m"}, "judge": {"model": "openai/j"}, "cases": [case]}
        (tmp_path / "suite.json").write_text(json.dumps(suite))
        return load_suite(tmp_path / "suite.json")

    return loading


def fields(case):
    return {it.name: value for it, value in case.ListFields() if it.name != "name"}


async def test_each_file_reaches_the_model_with_its_message_and_is_recorded_once(load, server):
    server.will(chat("I see"))
    case = fields(load(CASE).cases[0])
    log = await play(model(server), case)
    sent = [it["content"] for it in server.bodies[-1]["messages"] if it["role"] == "user"]
    assert sent == [[{"type": "text", "text": "Look"}, IMAGE_PART], "Well?", [PDF_PART]]
    assert b"".join(it.SerializeToString() for it in log.events).count(PNG) == 1
    await play(model(server), case, history=log.events[:4])
    assert server.bodies[-1] == server.bodies[2]


async def test_an_endpoint_gets_the_files_or_its_template_is_refused(load, server):
    server.will(says("I see"))
    case = fields(load(CASE).cases[0])

    def endpoint(template):
        return {"endpoint": {"url": server.url, "request_template_json": json.dumps(template)}}

    assert "no place for them" in (await play(endpoint({"q": "{{last_message}}"}), case)).failure.message
    await play(endpoint({"q": "{{last_message}}", "files": "{{attachments}}"}), case)
    assert server.bodies[0] == {
        "q": "Look",
        "files": [{"name": "dot.jpg", "media_type": "image/png", "data": DOT}],
    }
    await play({"endpoint": {"url": server.url}}, case)
    assert server.bodies[-1]["messages"][-1]["content"] == [PDF_PART]


def test_the_judge_sees_each_file_once_and_which_turns_had_it():
    turns = read_messages([{"role": "user", "content": [IMAGE_PART]}] * 2)
    _, asked = JudgePrompt(RunConfig()).ask(Case(), ConversationRecorded(turns=turns), None)
    _, image, question = asked["content"]
    assert image == IMAGE_PART and question["text"].count('"attachments":["image.png"]') == 2


def test_a_page_holds_a_file_once_and_nothing_that_is_not_an_image_or_a_pdf():
    budget, dot = FileBudget(), attachment_html(Attachment(name='"><b>', content=PNG))
    first, second = budget.take(dot)[0], budget.take(dot)[0]
    assert PNG_URL in first and "<img" in second and PNG_URL not in second and "<b>" not in first
    assert "data:" not in attachment_html(Attachment(media_type="image/png", content=b"<svg/>"))


@pytest.mark.parametrize(
    "case",
    [
        {"initial_message": {"content": "Look", "attachments": [{"path": "dot.jpg"}]}},
        {"initial_message": [{"type": "text", "text": "Look"}, IMAGE_PART]},
        {"scripted_messages": [{"text": "Look", "attachments": PNG_URL}]},
    ],
)
def test_other_ways_to_write_it_give_the_same_message(load, case):
    (loaded,) = load({"name": "a", **case}).cases
    assert (loaded.initial_message or loaded.scripted_messages[0]) == "Look"
    assert [(it.media_type, it.content, it.message_index) for it in loaded.attachments] == [
        ("image/png", PNG, 0)
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<svg onload='alert(1)'/>", "is not a PNG, JPEG, GIF, WebP or PDF file"),
        (b"", "is empty"),
        (PNG + bytes(FILE_BYTES), "is larger than the limit of 10 MiB"),
        (PNG + bytes(FILE_BYTES - 100), "limit of 100 files and 20 MiB in all"),
    ],
    ids=["svg", "empty", "large", "many"],
)
def test_a_file_that_cannot_be_sent_is_refused(load, tmp_path, content, cause):
    (tmp_path / "x.png").write_bytes(content)
    with pytest.raises(BadInput, match=cause):
        load(CASE | {"attachments": ["x.png"] * 3})


def test_a_server_reads_no_path_and_trusts_no_type(load, tmp_path):
    with pytest.raises(BadInput, match="a server does not read"):
        uploaded_cases(json.dumps([CASE | {"attachments": [str(tmp_path / "dot.jpg")]}]).encode())
    lie = Attachment(name="../a.svg", media_type="image/svg+xml", content=PNG)
    (kept,) = checked_case(Case(name="a", attachments=[lie]), allows_python=False).attachments
    assert (kept.name, kept.media_type) == ("a.svg", "image/png")
    with pytest.raises(BadFields, match="is not a PNG"):
        checked_case(Case(name="a", attachments=[{"content": b"<svg/>"}]), allows_python=False)


@pytest.mark.parametrize("case", [CASE, {"name": "a", "initial_message": {"attachments": ["dot.jpg"]}}])
def test_a_pushed_and_pulled_case_is_the_same(load, tmp_path, case):
    suite = load(case)
    pushed = checked_case(suite.cases[0], allows_python=False)
    (folder := tmp_path / "pulled").mkdir()
    for name, content in suite_files("s", "", suite.config, [pushed]).items():
        (folder / name).write_bytes(content)
    assert load_suite(folder / "suite.yaml").cases[0] == suite.cases[0]


@pytest.mark.parametrize(
    "part",
    [
        IMAGE_PART,
        {"type": "input_image", "image_url": PNG_URL},
        {"type": "image", "source": {"type": "base64", "media_type": "image/gif", "data": DOT}},
        {"type": "image", "base64": DOT, "mime_type": "image/png"},
        {"type": "image", "image": PNG_URL},
        {"type": "file", "mediaType": "image/png", "url": PNG_URL},
        {"image": {"format": "png", "source": {"bytes": DOT}}},
        {"inlineData": {"mimeType": "image/png", "data": DOT}},
        {"type": "blob", "modality": "image", "content": DOT},
        {"type": "binary", "mimeType": "image/png", "data": DOT},
        {"type": "image", "source": {"type": "data", "value": DOT}},
        {"kind": "binary", "media_type": "image/png", "data": DOT},
    ],
)
def test_a_recording_keeps_an_image_of_any_vendor(part):
    (turn,) = read_messages([{"role": "user", "content": [{"type": "text", "text": "Look"}, part]}])
    assert (turn.content, [(it.media_type, it.content) for it in turn.attachments]) == (
        "Look",
        [("image/png", PNG)],
    )


def test_a_file_beside_the_content_or_in_a_span_is_kept_too():
    (listed,) = read_messages([{"role": "user", "content": "Look", "images": [DOT, "not an image"]}])
    assert (listed.attachments[0].content, listed.content) == (PNG, "Look[file]")
    part = "llm.input_messages.0.message.contents.0.message_content"
    attributes = {
        "openinference.span.kind": "LLM",
        "llm.input_messages.0.message.role": "user",
        f"{part}.type": "image",
        f"{part}.image.image.url": PNG_URL,
    }
    assert read_span("chat", attributes, [], lost_attributes=False).input[0].attachments[0].content == PNG


def test_responses_and_ollama_get_their_own_forms():
    asked = {"messages": [{"role": "user", "content": [{"type": "text", "text": "Look"}, IMAGE_PART]}]}
    assert ollama_request(asked)["messages"] == [{"role": "user", "content": "Look", "images": [DOT]}]
    asked["messages"][0]["content"].append(PDF_PART)
    assert responses_request(asked)["input"][0]["content"] == [
        {"type": "input_text", "text": "Look"},
        {"type": "input_image", "image_url": PNG_URL, "detail": "auto"},
        {"type": "input_file", "filename": "bill.pdf", "file_data": PDF_URL},
    ]
    with pytest.raises(CallFailed, match="no PDF"):
        ollama_request(asked)


async def test_litellm_gives_claude_the_files_and_fetches_no_link(server, other_server):
    usage = {"input_tokens": 1, "output_tokens": 1}
    server.will(
        {
            "id": "m",
            "model": "claude-sonnet-4-5",
            "role": "assistant",
            "content": [{"type": "text", "text": "Ok"}],
            "stop_reason": "end_turn",
            "usage": usage,
        }
    )
    files = [{"content": PNG, "media_type": "image/png"}, {"content": PDF, "media_type": "application/pdf"}]
    agent = {"model": {"model": "anthropic/claude-sonnet-4-5", "base_url": server.url, "api_key": "k"}}
    log = await play(agent, {"initial_message": "Look", "attachments": [*files, {"url": other_server.url}]})
    _, image, document, link = server.bodies[0]["messages"][0]["content"]
    assert (image["source"]["data"], document["source"]["media_type"]) == (DOT, "application/pdf")
    assert "cannot see" in link["text"] and not other_server.received
    assert log.said[-1] == "Ok"
    assert any("only a link" in it for it in log.summary.warnings)
