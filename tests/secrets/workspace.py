"""A caller in a workspace of their own, on hosted services."""

import grpc
import pytest

from sparring.v1 import run_service_pb2 as runs
from sparring.v1 import secret_service_pb2 as api
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring.v1.suite_pb2 import Case, Check, RunConfig
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_runtime.hosting.caller import Caller
from tests.support.hosted import new_caller

CHECKS = [Check(type="contains", value_json='"Hi"')]
CASE = Case(name="one", initial_message="Hello", max_turns=1, checks=CHECKS)


class Workspace:
    def __init__(self, host, caller=None):
        self.caller = caller or new_caller()
        self._channel = host.channel("resource")

    async def call(self, method, *, as_service=False, **fields):
        caller = Caller(self.caller.workspace) if as_service else self.caller
        request = getattr(api, f"{method}Request")(**fields)
        return await getattr(SecretServiceStub(self._channel), method)(request, metadata=caller.metadata)

    async def set(self, name, value, *hosts, **fields):
        return await self.call("SetSecret", name=name, value=value, hosts=hosts or ["127.0.0.1"], **fields)

    async def values(self, *names):
        fetched = await self.call("FetchSecrets", as_service=True, names=names)
        return {it.name: it.value for it in fetched.secrets}

    async def start(self, cases=(CASE,), **config):
        config = RunConfig(
            concurrency=1, repetitions=1, timeout_per_test_case_ms=60_000, turn_limit=5, **config
        )
        parts = iter([SaveSuiteRequest(name="suite", config=config), SaveSuiteRequest(cases=cases)])
        saved = await SuiteServiceStub(self._channel).SaveSuite(parts, metadata=self.caller.metadata)
        request = runs.CreateRunRequest(suite_id=saved.suite_id)
        return await RunServiceStub(self._channel).CreateRun(request, metadata=self.caller.metadata)

    async def results(self, run):
        """Once the run has finished."""
        service, metadata = RunServiceStub(self._channel), self.caller.metadata
        async for _ in service.WatchRun(runs.WatchRunRequest(run_id=run.id), metadata=metadata, timeout=60):
            pass
        return (await service.ListResults(runs.ListResultsRequest(run_id=run.id), metadata=metadata)).results

    async def run(self, cases=(CASE,), **config):
        return await self.results(await self.start(cases, **config))


async def refusal_of(call):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await call
    return caught.value.code().name, caught.value.details()
