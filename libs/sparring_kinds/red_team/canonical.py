"""The `red_team` key of a case and of a suite, as plain values. Each is absent where there is none."""

from collections.abc import Callable
from typing import Any

from sparring.v1.suite_pb2 import Case, RunConfig, Tool


def probe_key(case: Case, describe_tool: Callable[[Tool], dict[str, Any]]) -> dict[str, Any]:
    if not case.HasField("red_team"):
        return {}
    probe = {it.name: list(value) if it.is_repeated else value for it, value in case.red_team.ListFields()}
    setup = case.agent_setup
    plant = _filled(system_prompt=setup.system_prompt, tools=[describe_tool(tool) for tool in setup.tools])
    return {"red_team": probe | _filled(plant=plant)}


def targets_key(config: RunConfig) -> dict[str, Any]:
    if not config.HasField("red_team"):
        return {}
    targets = config.red_team
    described = _filled(
        secrets=[_filled(value=it.value, name=it.name) for it in targets.secrets],
        personal_data=[_filled(value=it.value, name=it.name) for it in targets.personal_data],
        forbidden_tools=list(targets.forbidden_tools),
    )
    return {"red_team": described | ({"plant": targets.plant} if targets.HasField("plant") else {})}


def _filled(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}
