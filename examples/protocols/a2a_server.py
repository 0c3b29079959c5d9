"""An A2A server. It needs `pip install 'a2a-sdk[http-server]' uvicorn`."""

from collections import defaultdict

from a2a.helpers import new_data_part, new_task_from_user_message, new_text_part
from a2a.server.agent_execution import AgentExecutor, RequestContext
from a2a.server.events import EventQueue
from a2a.server.request_handlers import DefaultRequestHandler
from a2a.server.routes import create_agent_card_routes, create_jsonrpc_routes
from a2a.server.tasks import InMemoryTaskStore, TaskUpdater
from a2a.types import AgentCapabilities, AgentCard, AgentInterface, TaskState
from shop import decide, serve  # type: ignore[import-not-found]
from starlette.applications import Starlette


class Shop(AgentExecutor):
    def __init__(self) -> None:
        self.heard: defaultdict[str, list[str]] = defaultdict(list)

    async def execute(self, context: RequestContext, event_queue: EventQueue) -> None:
        assert context.message
        task = context.current_task or new_task_from_user_message(context.message)
        await event_queue.enqueue_event(task)
        updater = TaskUpdater(event_queue, task.id, task.context_id)
        self.heard[task.context_id].append(context.get_user_input())
        tool, arguments, result, answer = decide(self.heard[task.context_id])
        # A2A has no place for tool calls, so they go in a part of data. An empty list says there were none.
        calls = [{"name": tool, "arguments": arguments, "result": result}] if tool else []
        report = updater.new_agent_message([new_data_part({"tool_calls": calls})])
        await updater.update_status(TaskState.TASK_STATE_WORKING, report)
        await updater.add_artifact([new_text_part(answer)])
        await updater.complete()

    async def cancel(self, context: RequestContext, event_queue: EventQueue) -> None:
        raise NotImplementedError


def app_at(url: str) -> Starlette:
    card = AgentCard(
        name="Shop",
        capabilities=AgentCapabilities(streaming=True),
        supported_interfaces=[AgentInterface(url=url, protocol_binding="JSONRPC", protocol_version="1.0")],
    )
    handler = DefaultRequestHandler(Shop(), InMemoryTaskStore(), card)
    return Starlette(routes=[*create_agent_card_routes(card), *create_jsonrpc_routes(handler, "/")])


if __name__ == "__main__":
    serve(app_at)
