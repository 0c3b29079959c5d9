"""Against the official SDK's server, in each binding and version."""

import asyncio
import json
from contextlib import contextmanager

import pytest

from sparring_domain.agent_protocols.a2a_reply import TaskUpdates
from sparring_providers.models.url_policy import ALLOW, UrlPolicy
from tests.protocols.servers import serving, talk


def app_with(binding="JSONRPC", version="1.0", streams=True, named=None, requests=None):
    from a2a.helpers import new_data_part, new_task_from_user_message, new_text_message, new_text_part
    from a2a.server import routes
    from a2a.server.agent_execution import AgentExecutor
    from a2a.server.request_handlers import DefaultRequestHandler
    from a2a.server.tasks import InMemoryTaskStore, TaskUpdater
    from a2a.types import AgentCard, TaskState
    from starlette.applications import Starlette
    from starlette.responses import JSONResponse
    from starlette.routing import Route

    class Agent(AgentExecutor):
        async def execute(self, context, queue):
            text = context.get_user_input()
            if text == "chat":
                return await queue.enqueue_event(
                    new_text_message("Only a message", context_id=context.context_id)
                )
            task = context.current_task or new_task_from_user_message(context.message)
            if not context.current_task:
                await queue.enqueue_event(task)
            updater = TaskUpdater(queue, task.id, task.context_id)

            def says(*parts):
                return updater.new_agent_message(
                    [new_text_part(it) if isinstance(it, str) else it for it in parts]
                )

            def marked(kind, **data):
                part = new_data_part({"id": "1", "name": "book", **data})
                part.metadata.update({"adk_type": kind})
                return part

            if text == "fail":
                return await updater.failed(says("No seats"))
            if text == "book":
                await updater.add_artifact([new_text_part("Two flights.")])
                return await updater.requires_input(says("Which?"))
            for part in (
                "Booking...",
                marked("function_call", args={"seat": text}),
                marked("function_response", response={}),
            ):
                await updater.update_status(TaskState.TASK_STATE_WORKING, says(part))
            await updater.add_artifact([new_text_part("Booked in the ")], "ticket")
            where = "same task" if context.current_task else "new task"
            await updater.add_artifact([new_text_part(where)], "ticket", append=True)
            return await updater.complete()

        async def cancel(self, context, queue):
            raise NotImplementedError

    def app_at(url):
        interface = {"url": named or f"{url}/agent", "protocol_binding": binding, "protocol_version": version}
        card = AgentCard(name="Travel", capabilities={"streaming": streams}, supported_interfaces=[interface])
        handler = DefaultRequestHandler(Agent(), InMemoryTaskStore(), card)
        old_card = {"url": f"{url}/agent", "protocolVersion": "0.3.0", "capabilities": {"streaming": streams}}
        cards = routes.create_agent_card_routes(card)
        if version == "0.3":
            cards = [Route("/.well-known/agent.json", lambda _: JSONResponse(old_card))]
        rpc = routes.create_jsonrpc_routes(handler, "/agent", enable_v0_3_compat=version == "0.3")
        app = Starlette(routes=[*cards, *rpc, *routes.create_rest_routes(handler, path_prefix="/agent")])

        async def noting(scope, receive, send):
            if requests is not None and scope["type"] == "http":
                requests.append(dict(scope["headers"]).get(b"x-key"))
            await app(scope, receive, send)

        return noting

    return app_at


@pytest.mark.parametrize("streams", [True, False])
@pytest.mark.parametrize(
    ("binding", "version"), [("JSONRPC", "1.0"), ("HTTP+JSON", "1.0"), ("JSONRPC", "0.3")]
)
async def test_tasks_messages_and_tool_calls_are_read_once(binding, version, streams):
    with serving(app_with(binding, version, streams)) as url:
        log, failed = await asyncio.gather(
            talk({"a2a": url}, "chat", "book", "4A", "5B"), talk({"a2a": url}, "fail")
        )

    assert log.answers == [
        "Only a message",
        "Two flights.\n\nWhich?",
        "Booked in the same task",
        "Booked in the new task",
    ]
    calls = [json.loads(call.arguments) for turn in log.turns for call in turn.tool_calls]
    assert calls == [{"seat": "4A"}, {"seat": "5B"}]
    assert [it.shows_tool_calls for it in log.turns if it.HasField("shows_tool_calls")] == [
        False,
        False,
        True,
        True,
    ]
    assert log.turns[-1].thoughts == "Booking..."
    assert failed.failure.message == "the agent reported an error: its task failed: No seats"


@contextmanager
def card_that_names_another_server():
    at_first, at_other = [], []
    with (
        serving(app_with(requests=at_other)) as other,
        serving(app_with(named=f"{other}/agent", requests=at_first)) as url,
    ):
        yield url, at_first, at_other


async def test_headers_go_only_to_the_origin_that_the_suite_names():
    with card_that_names_another_server() as (url, at_first, at_other):
        log = await talk({"a2a": url, "headers": {"X-Key": "a-long-secret"}}, "chat")

    assert (log.answers, at_first, at_other) == (["Only a message"], [b"a-long-secret"], [None])


async def test_the_url_policy_applies_to_the_cards_own_url():
    with card_that_names_another_server() as (url, at_first, at_other):
        log = await talk(
            {"a2a": url}, "chat", local=False, policy=UrlPolicy({ALLOW: url.removeprefix("http://")})
        )

    assert "may not be called from this server" in log.failure.message
    assert (len(at_first), at_other) == (1, [])


async def test_a_server_with_no_card_is_an_error_of_setup(shops):
    log = await talk({"a2a": shops["ag_ui"]["ag_ui"]}, "Hello")

    assert "has no A2A agent card" in log.failure.message and log.failure.is_setup


def test_a_task_that_is_still_working_is_not_the_end_of_the_round():
    updates, task = TaskUpdates("m"), {"id": "t", "contextId": "c"}
    done = {"status": {"state": "completed"}, "artifacts": [{"artifactId": "a", "parts": [{"text": "Done"}]}]}

    assert not updates.take([{"result": task | {"status": {"state": "working"}}}])
    assert updates.take([{"result": task | done}])
    assert [turn.content for turn in updates.reply([]).turns] == ["Done"]
