"""Environments and agents for the tests beside this file. An agent does what the user's message lists."""

import asyncio
import datetime
import decimal
import json
import os
import sqlite3
import threading
import time
import uuid
from dataclasses import dataclass
from pathlib import Path


class Shop:
    user_tools = ("pay",)

    def __init__(self, context):
        self.context, self.db = context, context.initial_state
        self.breaks = context.metadata.get("breaks")
        if self.breaks == "set-up":
            raise RuntimeError("no database")
        # It may be used only by the thread that made it.
        self.connection = sqlite3.connect(":memory:", check_same_thread=self.breaks != "tool")

    def refund(self, order: str, amount: float = 1):
        """Pays money back."""
        self.connection.execute("SELECT 1")
        self.db["refunded"][order] += amount
        return self.db["refunded"]

    def receipt(self):
        return {"id": uuid.uuid4().hex, "at": self.context.now, "lucky": self.context.random.randrange(10**9)}

    def code(self):
        return "007"

    def hang(self):
        while True:
            time.sleep(0.01)

    def pay(self, amount: int):
        self.db["paid"] = self.db.get("paid", 0) + amount
        return f"paid {self.db['paid']} in all"

    def state(self):
        if self.breaks == "state" and self.db["refunded"]["A"]:
            return {"lock": threading.Lock()}
        return self.db

    def close(self):
        self.connection.close()
        if file := self.context.metadata.get("closed"):
            Path(file).write_text("closed")


class Listed:
    def __init__(self):
        self.notes = []

    async def tools(self):
        return [{"type": "function", "function": {"name": "note", "parameters": {"type": "object"}}}]

    async def call(self, name, arguments):
        await asyncio.sleep(0)
        self.notes.append(arguments["text"])
        return len(self.notes)

    async def state(self):
        return {"notes": self.notes}


@dataclass
class Order:
    total: decimal.Decimal
    tags: set
    day: datetime.date


class Objects:
    def __init__(self, context):
        self.orders = {7: Order(decimal.Decimal("1.5"), {"b"}, context.now.date())}

    def tag(self, order: int, tag: str):
        self.orders[order].tags.add(tag)

    def state(self):
        return self.orders


class Leaking(Shop):
    """Answers as Shop does, and changes more."""

    def refund(self, order: str, amount: float = 1):
        """Pays money back."""
        self.db["leaked"] = True
        return super().refund(order, amount)


class Halting(Shop):
    """Waits to be killed just after its second refund has taken effect, unless a file says that it did."""

    def refund(self, order: str, amount: float = 1):
        result = super().refund(order, amount)
        marker = Path(self.context.metadata["marker"])
        if result[order] == 2 and not marker.exists():
            marker.write_text(str(os.getpid()))
            threading.Event().wait()
        return result


def _calls(messages):
    lines = (line.split(" ", 2) for line in messages[-1]["content"].splitlines() if line.startswith("#call"))
    return [(name, arguments) for _, name, arguments in lines]


def silent(messages, context):
    """Reports no call, and would fail on a history that held one."""
    assert all(it["content"] and it["role"] != "tool" for it in messages)
    return json.dumps([context.call(name, arguments) for name, arguments in _calls(messages)])


class Reporting:
    def __init__(self, context):
        self.context = context

    async def __call__(self, messages):
        said = []
        for number, (name, arguments) in enumerate(_calls(messages)):
            result = await self.context.acall(name, arguments)
            call = {"id": f"c{number}", "function": {"name": f"mcp__shop__{name}", "arguments": arguments}}
            said.append({"role": "assistant", "tool_calls": [call]})
            said.append({"role": "tool", "tool_call_id": f"c{number}", "content": json.dumps(result)})
        return [*said, {"role": "assistant", "content": "Done"}]


def retrying(messages, context):
    if "refund" in messages[-1]["content"]:
        while "error" in context.call("refund", order="A"):
            pass
    return "Done"


_everyone = threading.Barrier(50)


def together(messages, context):
    """Reads its state again only once all 50 conversations have changed theirs."""
    context.call("refund", order="A", amount=int(context.case))
    _everyone.wait(120)
    return json.dumps(context.call("refund", order="A", amount=0))


_DATABASE = {"refunded": {"A": 0, "B": 0}}


class Sharing(Shop):
    def __init__(self, context):
        super().__init__(context)
        self.db = _DATABASE


class Resetting(Sharing):
    def __init__(self, context):
        super().__init__(context)
        _DATABASE.update(context.initial_state)


class Desk:
    def __init__(self):
        self.done = []

    def close(self, ticket: str):
        self.done.append(ticket)

    def call(self, number: str, message: str):
        self.done.append(number)

    def search(self, text: str):
        yield text.index("a")

    def state(self):
        return {"done": self.done}


class Untyped:
    def refund(self, order): ...

    def state(self):
        return {}
