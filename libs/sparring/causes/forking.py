"""Starts a fork."""

from sparring.causes.setting import Setting, whole_number
from sparring.client import Client
from sparring.v1.cause_service_pb2 import ForkRunRequest
from sparring.v1.cause_service_pb2_grpc import CauseServiceStub
from sparring.v1.run_pb2 import Run
from sparring_runtime.text import pack


def fork_request(
    run_id: str, case: str, turn: int, repetition: int | None, repetitions: int
) -> ForkRunRequest:
    return ForkRunRequest(
        run_id=pack(run_id),
        case=pack(case),
        turn=whole_number("turn", turn, 0),
        repetition=None if repetition is None else whole_number("repetition", repetition, 0),
        repetitions=whole_number("repetitions", repetitions, 1),
    )


async def start_fork(client: Client, setting: Setting, request: ForkRunRequest) -> Run:
    request.suite_id = await setting.suite_id(client)
    return await CauseServiceStub(client.channel_to("orchestrator")).ForkRun(request)
