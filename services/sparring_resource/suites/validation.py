"""Applies the rules of a suite file to a whole suite that came over gRPC."""

import asyncio
from collections.abc import Sequence

from sparring.v1.suite_pb2 import Case, Origin, RunConfig
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring_domain.suite.bad_input import Fault, dotted, quoted
from sparring_domain.suite.mocks import agent_mock_faults
from sparring_domain.suite.runnable import case_weight, judging_faults, playing_faults
from sparring_kinds.scenario.spec.checking import case_faults
from sparring_resource.admission import Admission
from sparring_resource.catalogue import Catalogue, check_name
from sparring_resource.kinds.scenario import SCENARIO
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, invalid_fields

_CASES_BETWEEN_PAUSES = 200
_MOST_NAMED = 20


async def checked_suite(
    catalogue: Catalogue, caller: Caller, head: SaveSuiteRequest, given: Sequence[Case]
) -> tuple[RunConfig, list[Case]]:
    """Validates a suite from an external caller, and moves its keys to the vault."""
    admission, fields = catalogue.admission, {"": "config."}
    check_name(head.name, "name")
    config = admission.config(caller, head.config, fields)
    cases = await checked_cases(admission, caller, given)
    await SCENARIO.resolve(await catalogue.view(caller.workspace), cases)
    refuse_unrunnable(cases, config, is_played=False)
    refuse_weightless(cases, config)
    secrets = await admission.hide_keys(caller, config, fields)
    for index, case in enumerate(cases):
        if graph_json := case.scenario.graph_json:
            field = f"cases[{index}].scenario"
            case.scenario.graph_json, kept = await admission.hide_header_values(caller, graph_json, field)
            secrets += kept
    await admission.keep(caller, secrets)
    return config, cases


async def checked_cases(admission: Admission, caller: Caller, given: Sequence[Case]) -> list[Case]:
    cases = []
    for index, case in enumerate(given):
        cases.append(admission.case(caller, case, f"cases[{index}]"))
        if len(cases) % _CASES_BETWEEN_PAUSES == 0:
            await asyncio.sleep(0)
    # Results are paired across runs by id or name, so within a run each is unique.
    seen = set()
    for index, case in enumerate(cases):
        for key, text in (("name", case.name), ("id", case.id)):
            if text and (key, text) in seen:
                raise invalid(f"cases[{index}]", f"is a second case with the {key} {quoted(text)}")
            seen.add((key, text))
    return cases


def refuse_unrunnable(cases: Sequence[Case], config: RunConfig, *, is_played: bool) -> None:
    """Refuses cases with no check or judge and, if they are to be played, with no first message."""
    faults = [
        (dotted(("cases", index, *keys)), cause)
        for index, case in enumerate(cases)
        for keys, cause in _faults(case, config, is_played)
    ]
    if is_played:
        faults += [(dotted(("config", *keys)), cause) for keys, cause in agent_mock_faults(config.agent)]
    if faults:
        raise invalid_fields(faults)


def runnable_part(cases: list[Case], config: RunConfig, origin: Origin, *, is_played: bool) -> list[Case]:
    """Notes the others in `origin`. Where none can be run, gives all, to be refused with their causes."""
    kept = []
    for case in cases:
        if case.scenario.scenario_id and case_faults(case):
            faults: list[Fault] = [((), f"{quoted(case.name)} follows a scenario that still has mistakes")]
        elif not (faults := _faults(case, config, is_played)):
            kept.append(case)
            continue
        origin.left_out_count += 1
        if len(origin.left_out) < _MOST_NAMED:
            keys, cause = faults[0]
            origin.left_out.add(case_id=case.entry_id, name=case.name, field=dotted(keys), cause=cause)
    return kept or cases


def _faults(case: Case, config: RunConfig, is_played: bool) -> list[Fault]:
    return [*judging_faults(case, config), *(playing_faults(case, config) if is_played else ())]


def refuse_weightless(cases: Sequence[Case], config: RunConfig) -> None:
    if cases and not any(case_weight(case, config) for case in cases):
        raise invalid("cases", "have weights that sum to zero; give one a weight above 0")
