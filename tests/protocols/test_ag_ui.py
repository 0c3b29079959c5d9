"""Events come from the official SDK, which also validates each request."""

import pytest

from tests.protocols.servers import serving, talk


async def talk_to(script, *messages, **more):
    from ag_ui import core
    from ag_ui.encoder import EventEncoder
    from starlette.applications import Starlette
    from starlette.responses import Response
    from starlette.routing import Route

    runs = []

    async def respond(request):
        runs.append(core.RunAgentInput.model_validate(await request.json()))
        events = script(core, len(runs), runs[-1])
        return Response("".join(map(EventEncoder().encode, events)), media_type="text/event-stream")

    with serving(lambda _: Starlette(routes=[Route("/", respond, methods=["POST"])])) as url:
        return await talk({"ag_ui": url}, *messages, **more), runs


def finished(core, **more):
    return core.RunFinishedEvent(thread_id="t", run_id="r", **more)


async def test_the_threads_messages_state_and_interrupts_go_back_to_the_server():
    def script(core, number, _):
        if number == 1:
            yield core.StateSnapshotEvent(snapshot={"cart": []})
        yield core.StateDeltaEvent(delta=[{"op": "add", "path": "/cart/-", "value": number}])
        yield core.TextMessageChunkEvent(message_id=f"m{number}", delta="Added.")
        asks = {"type": "interrupt", "interrupts": [{"id": "i", "reason": "confirm", "message": "Pay?"}]}
        usage = [core.TokenUsage(input_tokens=7, output_tokens=3)]
        yield finished(core, outcome=asks if number == 2 else None, usage=usage)

    log, runs = await talk_to(script, "a", "b", "yes")

    assert log.answers == ["Added.", "Added.", "Pay?", "Added."]
    assert len({run.thread_id for run in runs}) == 1
    assert runs[2].state == {"cart": [1, 2]}
    assert [it.id for it in runs[2].messages] == [
        runs[0].messages[0].id,
        "m1",
        runs[1].messages[2].id,
        "m2",
        runs[2].messages[4].id,
    ]
    assert [(it.interrupt_id, it.payload) for it in runs[2].resume] == [("i", "yes")]
    assert log.summary.agent_usage.total_tokens == 30


@pytest.mark.parametrize("streams_text", [True, False])
async def test_a_call_that_only_a_snapshot_shows_is_seen(streams_text):
    def script(core, number, run):
        call = core.ToolCall(id=f"c{number}", function={"name": "refund", "arguments": "{}"})
        new = [
            core.AssistantMessage(id=f"a{number}", tool_calls=[call]),
            core.ToolMessage(id=f"t{number}", tool_call_id=call.id, content="ok"),
            core.AssistantMessage(id=f"b{number}", content="Done."),
        ]
        if streams_text:
            yield core.TextMessageChunkEvent(message_id="another id", delta="Done.")
        yield core.MessagesSnapshotEvent(messages=[*run.messages, *new])
        yield finished(core)

    log, _ = await talk_to(script, "a", "b")

    assert (log.calls, log.answers) == (["refund", "refund"], ["Done.", "Done."])


@pytest.mark.parametrize(("fails", "cause"), [(True, "reported an error: Boom"), (False, "no RUN_FINISHED")])
async def test_a_run_that_fails_or_breaks_off_is_an_error(fails, cause):
    def script(core, *_):
        yield core.TextMessageChunkEvent(message_id="m", delta="Half a")
        if fails:
            yield core.RunErrorEvent(message="Boom")

    log, _ = await talk_to(script, "a")

    assert cause in log.failure.message


async def test_a_cases_own_metadata_may_have_a_key_named_setup():
    def script(core, _, run):
        yield core.TextMessageChunkEvent(message_id="m", delta=run.forwarded_props["metadata"]["setup"])
        yield finished(core)

    log, _ = await talk_to(script, "a", case={"metadata": {"setup": "gold"}})

    assert log.answers == ["gold"]
