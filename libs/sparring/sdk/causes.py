"""The SDK's fork, shrink and generate."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeAlias, TypedDict

import grpc

from sparring.causes.drafting import Drafts, drafts_request, generate_drafts
from sparring.causes.forking import fork_request, start_fork
from sparring.causes.setting import Setting, of_run, of_suite
from sparring.causes.shrinking import Shrink, cancel_shrink, shrink_request, start_shrink, watch_shrink
from sparring.errors import public_errors
from sparring.sdk.local_home import LocalHome
from sparring.sdk.orders import Order, Suite
from sparring.sdk.server import Server
from sparring.v1.run_pb2 import Run

logger = logging.getLogger("sparring.sdk")

Place: TypeAlias = Server | LocalHome
OnShrinkProgress: TypeAlias = Callable[[Shrink], object] | None
_CANCEL_SECONDS = 10


class ShrinkOptions(TypedDict, total=False):
    """The options of `sparring shrink`."""

    suite: Suite | None
    repetition: int | None
    budget: int | None
    target: str


async def begin_fork(
    place: Place,
    run_id: str,
    case: str,
    turn: int,
    suite: Suite | None,
    repetition: int | None,
    repetitions: int,
) -> Run:
    with public_errors():
        request = fork_request(run_id, case, turn, repetition, repetitions)
        request.run_id, setting = await _setting(place, request.run_id, suite)
        return await place.begin(Order(setting.work, partial(start_fork, setting=setting, request=request)))


async def run_shrink(
    place: Place, run_id: str, case: str, options: ShrinkOptions, on_progress: OnShrinkProgress
) -> Shrink:
    known = ShrinkOptions.__annotations__
    if unknown := options.keys() - known.keys():
        raise TypeError(f'there is no option "{min(unknown)}"; use {", ".join(known)}')
    with public_errors():
        request = shrink_request(
            run_id, case, options.get("repetition"), options.get("budget"), options.get("target", "")
        )
        request.run_id, setting = await _setting(place, request.run_id, options.get("suite"))
        async with place.working(setting.work) as client:
            shrink = await start_shrink(client, setting, request)
            try:
                async for shrink in watch_shrink(client, shrink.id):  # noqa: B020
                    if on_progress:
                        on_progress(shrink)
            finally:
                if shrink.status == "running":
                    with suppress(grpc.aio.AioRpcError, TimeoutError):
                        await asyncio.wait_for(cancel_shrink(client, shrink.id), _CANCEL_SECONDS)
            return shrink


async def run_generate(
    place: Place, suite: Suite, count: int, model: str | None, knowledge_base: str | None
) -> Drafts:
    with public_errors():
        request, is_local = drafts_request(count, model, knowledge_base), isinstance(place, LocalHome)
        setting = await asyncio.to_thread(of_suite, suite, is_local=is_local, calls_agent=False)
        async with place.working(setting.work) as client:
            return await generate_drafts(client, setting, request)


async def _setting(place: Place, run_id: str, suite: Suite | None) -> tuple[str, Setting]:
    run, is_local = await (await place.reader()).get_run(run_id), isinstance(place, LocalHome)
    if suite is None:
        return run.id, await asyncio.to_thread(of_run, run, logger.warning, is_local=is_local)
    return run.id, await asyncio.to_thread(of_suite, suite, is_local=is_local)
