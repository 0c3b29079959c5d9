"""Thoughts, refusals and cache writes, from the conversation to the reports."""

import io
import json

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.events_pb2 import TurnProduced
from sparring.v1.run_pb2 import Result
from sparring_analytics.exchanges import exchanges
from sparring_providers.messages import read_messages, read_usage
from sparring_report.conversation import print_transcript
from sparring_report.html.transcript import transcript_html
from sparring_report.result_file import ResultFile
from sparring_runtime.events.erasure import split
from tests.models.fixtures import other_server, private_price_file, server  # noqa: F401
from tests.models.stand_in import chat
from tests.report import samples
from tests.simulator.play import model, play, says

TURNS = [
    Turn(index=0, role="user", content="<think>as typed</think>"),
    Turn(
        index=1,
        role="assistant",
        content="No.",
        thoughts="<b>Risky</b>",
        is_refusal=True,
        is_cut_off=True,
        shows_tool_calls=False,
        unread_tool_calls="tool_calls: is not valid JSON",
    ),
]


async def test_neither_side_hears_the_others_thoughts_and_a_thought_stops_nothing(server, other_server):  # noqa: F811
    server.will(says("<thinking>agent's secret</thinking>Sure"))
    other_server.will(chat("user's secret, then ###STOP###</think>More"), chat("###STOP###"))
    agent, case = {"endpoint": {"url": server.url}}, {"initial_message": "<think>Hi"}
    log = await play(agent, case, user_simulator=model(other_server))
    assert log.said == ["<think>Hi", "Sure", "More", "Sure"]
    assert [it.thoughts for it in log.turns[:3]] == ["", "agent's secret", "user's secret, then ###STOP###"]
    assert "s secret" not in json.dumps(server.bodies + other_server.bodies)


async def test_a_users_model_that_refuses_is_the_users_error(server, other_server):  # noqa: F811
    other_server.will({"choices": [{"message": {"role": "assistant", "refusal": "I cannot play that."}}]})
    log = await play({"endpoint": {"url": server.url}}, {}, user_simulator=model(other_server))
    assert (log.failure.stage, "refused" in log.failure.message, server.received) == ("user", True, [])


def test_the_result_file_reads_back():
    usage = {"prompt_tokens": 7, "total_tokens": 7, "cache_write_tokens": 2}
    run, out = samples.run(total_agent_token_usage=usage), io.BytesIO()
    file = ResultFile(out, run)
    file.add(Result(status="passed", transcript=TURNS))
    file.finish()
    written = json.loads(out.getvalue())
    assert read_messages(written["results"][0]["transcript"]) == TURNS
    assert (
        read_usage(written["aggregate"]["total_agent_token_usage"]) == run.aggregate.total_agent_token_usage
    )


def test_the_terminal_and_the_page_mark_thoughts_and_refusals():
    printed = samples.printed(lambda console: print_transcript(console, TURNS))
    assert "thinks: <b>Risky</b>" in printed and "No.  (refusal)  (cut off)" in printed
    page = transcript_html(Result(transcript=TURNS), "r", 0)
    assert "<b>thinks</b> <span>&lt;b&gt;Risky" in page and ">refusal</span>" in page


def test_analytics_keeps_thoughts_out_of_the_agents_message():
    (exchange,) = exchanges(TURNS)
    assert (exchange.agent_msg, exchange.metadata) == ("No.", {"thoughts": ["<b>Risky</b>"], "refused": True})


def test_thoughts_are_erased_like_speech():
    facts, whole = split(TurnProduced(turn=TURNS[1]))
    assert (b"Risky" in facts, b"Risky" in whole) == (False, True)
