"""The order for a red-team run."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict

from sparring.client import Client
from sparring.local_work import Work, check_local_setup
from sparring.sdk.orders import Order, Suite, check_max_cost, several
from sparring.v1.run_pb2 import Run
from sparring_kinds.red_team.names import DEFAULT_INTENSITY
from sparring_providers.user_code.runner import Runner


class RedTeamOptions(TypedDict, total=False):
    """The options of `sparring redteam`."""

    strategies: Sequence[str]
    intensity: int
    seed: int
    attacker_model: str | None
    concurrency: int | None
    max_cost: float | None
    in_process: bool


def red_team_order(suite: Suite, options: RedTeamOptions, *, is_local: bool) -> Order:
    from sparring.red_teaming import prepare_campaign

    known = RedTeamOptions.__annotations__
    if unknown := options.keys() - known.keys():
        raise TypeError(f'there is no option "{min(unknown)}"; use {", ".join(known)}')
    check_max_cost(max_cost := options.get("max_cost"))
    campaign = prepare_campaign(
        suite,
        several(options.get("strategies") or ()),
        options.get("intensity", DEFAULT_INTENSITY),
        options.get("seed", 0),
        options.get("attacker_model"),
        options.get("concurrency"),
    )
    runner = Runner()
    if is_local:
        campaign.config.in_process |= bool(options.get("in_process"))
        label = "<suite>" if isinstance(suite, Mapping) else os.fspath(suite)
        runner = check_local_setup(
            label, campaign.config, campaign.probes, campaign.secrets, calls_agent=True
        )

    async def place(client: Client) -> Run:
        return await client.request_run(await campaign.request(client, max_cost, is_local=is_local))

    return Order(Work(campaign.config.concurrency, campaign.secrets, runner=runner), place)
