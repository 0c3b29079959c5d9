"""An AG-UI server. It needs `pip install ag-ui-protocol starlette uvicorn`."""

import json
from collections.abc import Iterator
from uuid import uuid4

from ag_ui import core
from ag_ui.encoder import EventEncoder
from pydantic import ValidationError
from shop import decide, serve  # type: ignore[import-not-found]
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route


def events(run: core.RunAgentInput) -> Iterator[core.BaseEvent]:
    yield core.RunStartedEvent(thread_id=run.thread_id, run_id=run.run_id)
    tool, arguments, result, answer = decide([str(it.content) for it in run.messages if it.role == "user"])
    call, message = str(uuid4()), str(uuid4())
    if tool:
        yield core.ToolCallStartEvent(tool_call_id=call, tool_call_name=tool)
        yield core.ToolCallArgsEvent(tool_call_id=call, delta=json.dumps(arguments))
        yield core.ToolCallEndEvent(tool_call_id=call)
        yield core.ToolCallResultEvent(message_id=str(uuid4()), tool_call_id=call, content=result)
    yield core.TextMessageStartEvent(message_id=message, role="assistant")
    for start in range(0, len(answer), 8):
        yield core.TextMessageContentEvent(message_id=message, delta=answer[start : start + 8])
    yield core.TextMessageEndEvent(message_id=message)
    yield core.RunFinishedEvent(thread_id=run.thread_id, run_id=run.run_id)


async def respond(request: Request) -> Response:
    try:
        run, encoder = core.RunAgentInput.model_validate_json(await request.body()), EventEncoder()
    except ValidationError as error:
        return Response(error.json(), 422, media_type="application/json")
    return StreamingResponse(map(encoder.encode, events(run)), media_type=encoder.get_content_type())


def app_at(url: str) -> Starlette:
    return Starlette(routes=[Route("/", respond, methods=["POST"])])


if __name__ == "__main__":
    serve(app_at)
