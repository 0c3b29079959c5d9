"""A workspace with an agent, and the webhooks that it makes."""

import asyncpg

from tests.production.shop import Shop
from tests.webhooks.receiver import Receiver, eventually

RUN_EVENTS = ["RunRequested", "TurnProduced", "ConversationEnded", "VerdictReady", "RunCompleted"]


class Team(Shop):
    async def open(self):
        self.receivers = []
        definition = {"model": self.model("agent")}
        self.agent = await self.do("CreateAgent", agent={"name": "shop", "definition": definition})

    async def webhook(self, *event_types, is_up=True, **fields):
        """Its receiver, with the webhook's `id` and `secret`."""
        self.receivers.append(receiver := await Receiver().start() if is_up else Receiver())
        asked = {"name": "alerts", "url": receiver.url, "event_types": list(event_types), **fields}
        made = await self.do("CreateWebhook", webhook=asked)
        receiver.id, receiver.secret = made.webhook.id, made.secret
        return receiver

    async def run(self, message="Hello", expected='"Reply"', name="nightly"):
        case = {"name": "one", "initial_message": message, "max_turns": 1}
        case["checks"] = [{"type": "contains", "value_json": expected}]
        suite = {"name": name, "config": {"agent": {"model": self.model("agent")}}, "cases": [case]}
        run = await self.do("CreateRun", suite_id=(await self.do("SaveSuite", **suite)).suite_id)
        assert (await self.do("WatchRun", run_id=run.id)).run.status == "completed"
        return run.id

    async def deliveries(self, receiver, holds=lambda _: True, **filters):
        """Oldest first, once there are some of which `holds`."""

        async def look():
            page = await self.do("ListWebhookDeliveries", webhook_id=receiver.id, **filters)
            return holds(found := page.deliveries[::-1]) and found

        return await eventually(look)


async def all_that_resource_stores(home):
    connection = await asyncpg.connect(home.addresses.postgres_url("resource"))
    try:
        tables = await connection.fetch("SELECT tablename FROM pg_tables WHERE schemaname = 'resource'")
        rows = [row for (table,) in tables for row in await connection.fetch(f"TABLE resource.{table}")]
        return b"".join(it if isinstance(it, bytes) else str(it).encode() for row in rows for it in row)
    finally:
        await connection.close()
