"""A workspace with one agent, reached through the gateway."""

import asyncio
import json
from dataclasses import dataclass

import aiohttp

from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS
from tests.production.spans import export

NO_GUARANTEE = {"type": "not_contains", "value_json": '"guarantee"', "scope": "all"}


@dataclass
class Shop:
    server: object
    workspace: str
    key: str
    client: object

    async def open(self):
        tool = {"name": "find_order", "mock_response_json": '{"email": "ann@mail.example", "state": "lost"}'}
        definition = {"model": self.model("agent"), "tools": [tool]}
        self.agent = await self.do("CreateAgent", agent={"name": "shop", "definition": definition})

    def model(self, name):
        return {"model": f"openai/{name}", "base_url": self.server.mock.base_url, "api_key": "a-written-key"}

    async def do(self, method, /, **request):
        return await self.client.do(method, request)

    async def refusal(self, method, /, **request):
        return (await self.client.ask(method, request)).error

    async def monitor(self, **settings):
        usual = {
            "agent_id": "shop",
            "sample_rate": 1,
            "quiet_seconds": 0,
            "rubric": {"checks": [NO_GUARANTEE]},
        }
        return await self.do("SetMonitor", monitor=usual | settings)

    async def post(self, body, path="traces", **headers):
        usual = {"Authorization": f"Bearer {self.key}", "Content-Type": "application/json"}
        headers = usual | {name.replace("_", "-"): value for name, value in headers.items()}
        async with (
            aiohttp.ClientSession() as session,
            session.post(f"{self.server.url}/v1/{path}", data=body, headers=headers) as response,
        ):
            return response.status, await response.json()

    async def send(self, *spans):
        assert await self.post(export(*spans)) == (200, {})

    async def listed(self, **filters):
        return list((await self.do("ListProductionConversations", **filters)).conversations)

    async def get(self, name="latest"):
        return await self.do("GetProductionConversation", production_conversation_id=name)

    async def once(self, holds):
        async with asyncio.timeout(120):
            while not holds(found := await self.listed()):
                await asyncio.sleep(0.1)
        return found

    async def judged(self, count):
        return await self.once(
            lambda found: sum(it.status not in ("unjudged", "judging") for it in found) >= count
        )

    async def sql(self, query):
        answer = await self.client.ask("Query", {"sql": query})
        assert not answer.error
        return [json.loads(row) for it in answer.messages for row in it.rows_json]

    async def stored(self):
        """All that any service's log holds of the workspace."""
        data = b""
        for service in SERVICES_WITH_LOGS:
            request, logs = ReadLogRequest(service=service), LogServiceStub(self.server.host.channel(service))
            while page := (await logs.ReadLog(request)).events:
                data += b"".join(it.data.value for it in page if it.workspace == self.workspace)
                request.after_position = page[-1].position
        return data
