import json

import pytest

from sparring.v1.suite_pb2 import Agent
from sparring_domain.agents.first_token import first_token_ms
from sparring_domain.agents.shown_calls import why_calls_unseen
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.transport import Reply
from tests.models.stand_in import status
from tests.simulator.play import play

BODY = {
    "my-key": {"a b": ["x", "y"]},
    "parts": [{"k": "text", "v": "A"}, {"k": "note", "v": "B"}, {"k": "text", "v": "C"}],
}


def events(*values):
    return "".join(f"data: {json.dumps(it)}\n\n" for it in values)


@pytest.mark.parametrize(
    ("path", "found"),
    [
        ("my-key.a b.0", "x"),
        ("$.my-key.a b[-1]", "y"),
        ("$['my-key']['a b'][1]", "y"),
        ("parts[?@.k == 'text'].v", "AC"),
        ("$.parts[?(@.k != 'text')].v", "B"),
        ("$.parts[?match(@.k, 'n.*')].v", "B"),
        ("$.parts[?match(@.k, 'n')].v", None),
        ("$..v", "ABC"),
        ("parts.*.v", "ABC"),
        ("parts[3].v", None),
    ],
)
def test_paths_are_jsonpath_or_plain_keys(path, found):
    assert ResponsePath(path).find(BODY) == found


async def test_a_filter_chooses_among_a_streams_events(server):
    stream = events(
        {"kind": "status", "v": "Looking..."},
        {"kind": "act", "v": {"name": "find", "args": {"id": 1}}},
        {"kind": "say", "v": "It "},
        {"kind": "say", "v": "shipped."},
    )
    server.will(status(200, stream, "text/event-stream"))
    paths = {"response_path": "$[?@.kind == 'say'].v", "tool_calls_path": "$[?@.kind == 'act'].v"}
    log = await play({"endpoint": {"url": server.url, **paths}}, {"initial_message": "Hi"})
    assert log.said[-1] == "It shipped."
    assert [(it.name, json.loads(it.arguments)) for turn in log.turns for it in turn.tool_calls] == [
        ("find", {"id": 1})
    ]


async def test_a_filter_also_applies_to_a_vendors_chunks(server):
    chunks = [
        {"by": by, "choices": [{"delta": {"content": text}}]}
        for by, text in (("plan", "Hm. "), ("main", "Hi"))
    ]
    server.will(status(200, events(*chunks), "text/event-stream"))
    endpoint = {"url": server.url, "response_path": "$[?@.by == 'main'].choices[0].delta.content"}
    assert (await play({"endpoint": endpoint}, {"initial_message": "Hi"})).said == ["Hi", "Hi"]


@pytest.mark.parametrize(
    ("rounds", "unseen"),
    [
        ([{"did": []}, {"did": None}], ""),
        ([{}, {"did": [{"name": "find"}]}], ""),
        ([{}, {}], "nothing at the tool_calls_path"),
        ([{"did": []}, {"did": 2}], "could not be read"),
    ],
)
async def test_a_tool_calls_path_that_leads_nowhere_proves_nothing(server, rounds, unseen):
    server.will(*({"say": "ok"} | it for it in rounds))
    agent = Agent(endpoint={"url": server.url, "response_path": "say", "tool_calls_path": "did"})
    why = why_calls_unseen(agent, (await play(agent, {"scripted_messages": ["a", "b"]})).turns)
    assert unseen in why if unseen else not why


def delta(**fields):
    return events({"choices": [{"delta": fields}]})


@pytest.mark.parametrize(
    ("content_type", "path", "pieces", "first"),
    [
        (
            "text/event-stream",
            "",
            [
                ": ping\n\n",
                delta(role="assistant"),
                delta(reasoning_content="Hm"),
                delta(content="A"),
                delta(content="B"),
            ],
            3,
        ),
        ("text/event-stream", "t", ['data: {"t": "A', '"}\n\n', 'data: {"t": "B"}\n\n'], 1),
        ("application/x-ndjson", "t", ["{}\n"] * 6 + ['{"t": "A"}'], 6),
        ("text/plain", "$", ["<think>Hm", "</think>", "A", "B"], 2),
        ("application/json", "t", ['{"t": ', '"A"}'], None),
    ],
)
def test_the_first_token_is_the_first_of_the_agents_words(content_type, path, pieces, first):
    arrivals = [(len("".join(pieces[: place + 1])), place) for place in range(len(pieces))]
    reply = Reply("".join(pieces).encode(), content_type, arrivals=arrivals)
    assert first_token_ms(reply, ResponsePath(path) if path else None, []) == first
