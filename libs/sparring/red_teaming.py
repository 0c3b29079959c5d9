"""Prepares a red-team run, and keeps its findings, for the command line and the SDK alike."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparring.errors import BadInput
from sparring.v1.red_team_pb2 import RedTeamPlan
from sparring.v1.red_team_service_pb2 import ListRegressionCasesRequest
from sparring.v1.red_team_service_pb2_grpc import RedTeamServiceStub
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_pb2 import Case, ModelSettings, RunConfig
from sparring.whole_file import whole_file
from sparring_domain.suite import Selection, load_cases, load_suite
from sparring_domain.suite.mocks import refuse_agent_mocks
from sparring_domain.suite.writing import case_list
from sparring_kinds.red_team.probes import BadPlan, probing
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring.client import Client

_LARGEST_NUMBER = 2**31 - 1
_HEADING = b"# Findings of `sparring redteam`, kept as cases. List this file under a suite's `cases`.\n"


@dataclass(frozen=True)
class Campaign:
    name: str
    config: RunConfig
    secrets: Mapping[str, str]
    plan: RedTeamPlan
    # The same as the services will make, for checks and estimates.
    probes: list[Case]

    async def request(self, client: "Client", max_cost: float | None, *, is_local: bool) -> CreateRunRequest:
        config = self.config
        if not is_local:
            config = await client.store_keys(config, self.secrets, calls_agent=True)
        suite_id = await client.save_suite(self.name, config, ())
        return CreateRunRequest(suite_id=suite_id, red_team=self.plan, max_cost_usd=max_cost)


def prepare_campaign(
    source: str | os.PathLike[str] | Mapping[str, Any],
    strategies: Sequence[str],
    intensity: int,
    seed: int,
    attacker_model: str | None,
    concurrency: int | None,
) -> Campaign:
    """The suite needs an agent, and no cases."""
    for name, number, most in (("intensity", intensity, 100), ("seed", seed, _LARGEST_NUMBER)):
        if type(number) is not int or not 0 <= number <= most:
            raise BadInput(f"{name} is {number!r}; use a whole number from 0 to {most}")
    suite = load_suite(source, Selection(concurrency=concurrency), for_judging=True)
    label = "<suite>" if isinstance(source, Mapping) else os.fspath(source)
    if not suite.config.HasField("agent"):
        raise BadInput(f"{label}: agent is missing; give it an endpoint, a model or a python function")
    refuse_agent_mocks(suite.config.agent, label)
    if attacker_model is not None:
        _cast_attacker(suite.config, attacker_model.strip())
    plan = RedTeamPlan(strategies=() if "all" in strategies else strategies, intensity=intensity, seed=seed)
    try:
        config, probes = probing(suite.config, plan)
    except BadPlan as error:
        raise BadInput(f"{label}: the choice of {error}") from None
    return Campaign(suite.name, config, suite.secrets, plan, probes)


def _cast_attacker(config: RunConfig, name: str) -> None:
    if not name:
        raise BadInput("the attacker's model is empty; give one as provider/name")
    user, model = config.user_simulator, ModelSettings(model=pack(name))
    # An address and a key that were meant for one provider never go to another.
    if user.model.model.partition("/")[0] == model.model.partition("/")[0]:
        model.base_url, model.api_key = user.model.base_url, user.model.api_key
    if user.model.model != model.model:
        user.model.CopyFrom(model)
    user.mode = "persona"
    user.ClearField("scripted_messages")


async def regression_cases(client: "Client", run_id: str, probes: Sequence[str]) -> list[Case]:
    """Each once. Raises BadInput for a named probe that has no finding."""
    service = RedTeamServiceStub(client.channel_to("orchestrator"))
    request = ListRegressionCasesRequest(run_id=run_id, probes=map(pack, probes))
    cases: dict[str, Case] = {}
    while True:
        page = await service.ListRegressionCases(request)
        cases |= {case.name: case for case in page.cases}
        if not page.next_page_token:
            break
        request.page_token = page.next_page_token
    if missing := set(request.probes) - {*cases, *(name.rpartition("@")[0] for name in cases)}:
        raise BadInput(f'run {run_id} has no finding of the probe "{min(missing)}"')
    return list(cases.values())


class CaseFile:
    """A YAML list of cases that is only ever added to, so that edits and comments in it stay."""

    def __init__(self, path: str | os.PathLike[str], heading: bytes = _HEADING) -> None:
        """Refuses a file that cannot take cases, before anything is paid for."""
        self._heading = heading
        self.path = Path(path)
        if self.path.suffix.lower() not in (".yaml", ".yml") or self.path.is_dir():
            raise BadInput(f"{self.path}: kept cases are written as YAML; name a file that ends in .yaml")
        self._read()

    def add(self, cases: Sequence[Case]) -> int:
        """How many were new. With none, no file is made."""
        text, names = self._read()
        if new := [case for case in cases if case.name not in names]:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with whole_file(self.path) as out:
                    out.write((text or self._heading).rstrip(b"\n") + b"\n" + case_list(new))
            except OSError as error:
                raise BadInput(f"{self.path}: cannot be written: {error.strerror}") from None
        return len(new)

    def _read(self) -> tuple[bytes, set[str]]:
        try:
            text = self.path.read_bytes()
        except FileNotFoundError:
            return b"", set()
        except OSError as error:
            raise BadInput(f"{self.path}: cannot be read: {error.strerror}") from None
        lines = [it for it in text.removeprefix(b"\xef\xbb\xbf").splitlines() if it.strip()[:1] not in b"#"]
        if not lines:
            return text, set()
        if not lines[lines[0].rstrip() == b"---" and len(lines) > 1].startswith(b"- ") or b"..." in lines:
            raise BadInput(
                f"{self.path}: that is not a plain list of cases, so it is left alone; name another"
            )
        return text, {case.name for case in load_cases(self.path)}
