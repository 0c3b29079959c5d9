"""The order for a battle."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict

from sparring.client import Client
from sparring.errors import BadInput
from sparring.local_work import Work, check_local_setup
from sparring.sdk.orders import Order, Suite, check_max_cost, logger, selection_of
from sparring.v1.run_pb2 import Run
from sparring_providers.user_code.runner import Runner


class BattleOptions(TypedDict, total=False):
    """The options of `sparring battle`."""

    mode: str
    turns: int | None
    cases: Sequence[str]
    tags: Sequence[str]
    difficulties: Sequence[str]
    statuses: Sequence[str]
    repetitions: int | None
    concurrency: int | None
    max_cost: float | None
    in_process: bool


def battle_order(suites: Sequence[Suite], options: BattleOptions, *, is_local: bool) -> Order:
    from sparring.battling import label_of, prepare_card

    known = BattleOptions.__annotations__
    if unknown := options.keys() - known.keys():
        raise TypeError(f'there is no option "{min(unknown)}"; use {", ".join(known)}')
    if not all(isinstance(it, str | os.PathLike | Mapping) for it in suites):
        raise BadInput("give each suite as an argument of its own, as a path or a map")
    check_max_cost(max_cost := options.get("max_cost"))
    mode, in_process = options.get("mode") or "", bool(options.get("in_process"))
    card = prepare_card(suites, selection_of(options), mode, options.get("turns"), in_process=in_process)
    for warning in card.warnings:
        logger.warning("%s", warning)
    runner = None
    for suite, (config, cases) in zip(suites, card.parts(), strict=True) if is_local else ():
        runner = check_local_setup(
            label_of(suite), config, cases, card.secrets, calls_agent=True, runner=runner
        )

    async def place(client: Client) -> Run:
        return await client.request_run(await card.request(client, max_cost, is_local=is_local))

    return Order(Work(card.config.concurrency, card.secrets, runner=runner or Runner()), place)
