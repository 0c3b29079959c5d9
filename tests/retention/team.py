"""A workspace whose runs say a planted word everywhere, and the places where it could be left."""

import asyncio
import json
import secrets

import grpc
from nats.js.errors import NotFoundError

from sparring.v1 import retention_service_pb2 as api
from sparring.v1.retention_service_pb2_grpc import RetentionServiceStub
from sparring.v1.suite_pb2 import Case, Check, ExpectedOutcome, RunConfig
from sparring_runtime.events.subjects import PUBLIC_STREAM, public_subject
from sparring_runtime.hosting.token import sending
from tests.support.hosted import new_caller
from tests.support.run_calls import RunCalls

LOGS = ("orchestrator", "simulator", "judge")
VIEWS_OF_RUNS = ("conversation_turns", "eval_results", "conversation_results", "runs", "run_rollups")
# All but the saved suite, which only the erasure of a workspace takes.
EVERYWHERE = {*LOGS, "bus", "results", "conversation_turns", "eval_results"}


class Team:
    def __init__(self, host, mock):
        self.host, self.mock = host, mock
        self.caller = new_caller()
        self.id = self.caller.workspace
        self.word = f"planted{secrets.token_hex(6)}"
        self.channel = grpc.aio.insecure_channel(
            host.address,
            [("grpc.default_authority", "localhost")],
            interceptors=sending(self.caller.metadata),
        )
        host.cleanup.push_async_callback(self.channel.close)
        self.client = RunCalls(self.channel)
        self.retention = RetentionServiceStub(self.channel)

    async def save_suite(self, markers=("", "#fail", "#crash")):
        """By default one case passes, one fails, and one is an error."""
        config = RunConfig(concurrency=3, repetitions=1, timeout_per_test_case_ms=60_000, turn_limit=5)
        config.agent.endpoint.url = self.mock.endpoint
        config.judge.model.model, config.judge.model.base_url = "openai/judge", self.mock.base_url
        cases = [
            Case(
                name=f"case {number}",
                initial_message=f"I am {self.word} {marker}",
                max_turns=1,
                checks=[Check(type="contains", value_json=json.dumps(self.word))],
                expected_outcomes=[ExpectedOutcome(statement=f"Greets {self.word}")],
            )
            for number, marker in enumerate(markers)
        ]
        return await self.client.save_suite("suite", config, cases)

    async def run(self):
        run = await self.client.create_run(await self.save_suite())
        run = [it async for it in self.client.watch(run.id)][-1]
        await until(lambda: self._last_on_bus(run.id, "RunCompleted"))
        await until(lambda: self._last_on_bus(run.id, "TurnProduced"))
        return run

    async def rows(self, sql):
        return [row async for row in self.client.query(sql)]

    async def views(self, names=(*VIEWS_OF_RUNS, "daily_rollups"), where="true"):
        """In one query, since each opens the store anew."""
        each = (f"SELECT '{it}' AS name, toString(tuple(*)) AS row FROM {it} WHERE {where}" for it in names)
        rows = await self.rows(" UNION ALL ".join(each))
        return {name: sorted(it["row"] for it in rows if it["name"] == name) for name in names}

    async def apply(self, **fields):
        return await self.retention.ApplyRetention(api.ApplyRetentionRequest(**fields))

    async def tiers(self):
        state = await self.retention.GetRetention(api.GetRetentionRequest())
        counts = {it: getattr(state, f"{it}_run_count") for it in ("hot", "warm", "expired", "erased")}
        return {tier: count for tier, count in counts.items() if count}

    async def archived(self, run_id, kind="json"):
        pieces = self.retention.ReadArchivedReport(api.ReadArchivedReportRequest(run_id=run_id, format=kind))
        return b"".join([piece.data async for piece in pieces])

    async def log(self, service, run_id=""):
        """Every event, as only a service may read them."""
        inside, events = RunCalls(self.host.channel(service)), []
        while page := await inside.read_log(service, run_id, (), events[-1].position if events else 0):
            events += page
        return events

    async def places_of_word(self, run_id):
        held = {service: await self.log(service, run_id) for service in LOGS}
        held["results"] = [it async for it in self.client.results(run_id)]
        held["bus"] = await self._last_on_bus(run_id, "TurnProduced")
        held |= await self.views(VIEWS_OF_RUNS, f"run_id = '{run_id}'")
        return {place for place, content in held.items() if self.word in repr(content)}

    async def _last_on_bus(self, run_id, event_type):
        try:
            subject = public_subject(self.id, run_id, event_type)
            return (await self.host.bus.jetstream.get_last_msg(PUBLIC_STREAM.name, subject)).data
        except NotFoundError:
            return None


async def until(condition):
    async with asyncio.timeout(30):
        while not await condition():
            await asyncio.sleep(0.02)
