"""A filtered page of a workspace's runs."""

from collections.abc import Awaitable, Callable

from sparring.v1.events_pb2 import RunRequested
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import ListRunsRequest, ListRunsResponse
from sparring_domain.kinds import KIND_NAMES
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.directory import Directory, Entry
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import check_choice

_STATUSES = tuple(RunStatus)
_PLAIN = "conversation"
_TEST_KINDS = (_PLAIN, *KIND_NAMES)
_READ_AT_ONCE = 200


async def list_runs(
    directory: Directory,
    describe: Callable[[Entry], Awaitable[Run]],
    workspace: str,
    request: ListRunsRequest,
) -> ListRunsResponse:
    check_choice("status", request.status, _STATUSES, may_be_empty=True)
    check_choice("test_kind", request.test_kind, _TEST_KINDS, may_be_empty=True)
    size, position = page_size(request.page_size), token_number(request.page_token)
    response = ListRunsResponse()
    # One more than the page shows whether another follows. Only filters make it read on.
    count = size + 1
    while entries := await directory.newest(workspace, position, count, request.shrink_id):
        count = _READ_AT_ONCE
        for entry in entries:
            if _matches(entry, request):
                run = await describe(entry)
                if run.is_baseline or not request.baselines_only:
                    if len(response.runs) == size:
                        response.next_page_token = str(position)
                        return response
                    response.runs.append(run)
            position = entry.requested.position
    return response


def _matches(entry: Entry, request: ListRunsRequest) -> bool:
    requested = entry.requested.read_as(RunRequested)
    origin = requested.origin
    created = round(entry.requested.recorded_at.timestamp() * 1e6)
    return (
        request.agent_id in ("", origin.agent_id, origin.agent_slug)
        and request.set_id in ("", origin.set_id)
        and request.config_id in ("", origin.config_id)
        and request.test_kind in ("", *(requested.test_kinds or [_PLAIN]))
        and request.status in ("", entry.status)
        and (not request.HasField("created_after") or created > request.created_after.ToMicroseconds())
        and (not request.HasField("created_before") or created < request.created_before.ToMicroseconds())
    )
