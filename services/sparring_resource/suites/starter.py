"""The benchmark that ships, as a suite that any workspace can run."""

import asyncio
from functools import cache

from sparring.v1.events_pb2 import CasesAdded
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.kind_folders import STARTER, starter_folder
from sparring_domain.suite import Models, load_suite
from sparring_resource.suites.saved import SavedSuites


async def save_starter(suites: SavedSuites) -> str:
    """Gives its id. It has no model, so a run must name one."""
    config, cases = await asyncio.to_thread(_starter)
    return await suites.save(STARTER, config, [cases])


@cache
def _starter() -> tuple[RunConfig, CasesAdded]:
    suite = load_suite(starter_folder(), models=Models("openai/any"))
    suite.config.agent.ClearField("model")
    suite.config.ClearField("suite_path")
    return suite.config, CasesAdded(cases=suite.cases)
