"""What an environment with a 5 MB state costs, when each conversation is graded by the state check."""

import asyncio
import json
import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import asyncpg

from benchmarks.contenders import SPARRING
from benchmarks.meter import Command, Usage, measure
from benchmarks.report import Goal, Report, Row
from benchmarks.trial import scratch_folder
from benchmarks.work import scaled
from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS

SMALL, LARGE = 100, 25_000
SHOP = """\
import json

class Given:
    def __init__(self, context):
        self.db = context.initial_state

    def refund(self, count: int):
        for number in range(count):
            self.db["orders"][f"A-{number}"]["status"] = "refunded"

    def state(self):
        return self.db

class Loading(Given):
    def __init__(self, context):
        with open("db.json") as file:
            self.db = json.load(file)

def agent(messages, context):
    context.call("refund", count=int(messages[-1]["content"]))
    return "Done"
"""


class Way(NamedTuple):
    """Where the initial state comes from, and what says how it must end."""

    name: str
    environment: dict[str, str]
    by_calls: bool

    @property
    def states_made(self) -> int:
        """The conversation's, and that of the expected calls. Each is dumped once, at its end."""
        return 1 + self.by_calls


BY_CALLS = Way("Loaded by the class; expected calls", {"python": "shop.py:Loading"}, True)
BY_VALUES = Way("From a file; expected_state", {"python": "shop.py:Given", "initial_state": "db.json"}, False)


class Run(NamedTuple):
    way: Way
    state_bytes: int
    changed: int
    conversations: int
    usage: Usage
    stored_each: float

    def row(self) -> Row:
        return {
            "Way": self.way.name,
            "State (kB)": self.state_bytes // 1000,
            "Changed": self.changed,
            "Conversations": self.conversations,
            "Bytes stored for each": round(self.stored_each),
            "CPU (s)": self.usage.cpu_s,
            "All processes PSS (MB)": round(self.usage.total_pss_mb),
        }


def race(scale: float) -> Report:
    few = scaled(200, scale)
    with scratch_folder() as folder:
        (folder / "shop.py").write_text(SHOP)
        small = run(folder, BY_VALUES, SMALL, 1, few)
        wide = run(folder, BY_VALUES, LARGE, 100, few)
        # Two states a conversation take twice as long, so that way has fewer conversations.
        counts = (BY_VALUES, few), (BY_CALLS, scaled(40, scale))
        pairs = [[run(folder, way, LARGE, 1, it) for it in (count, 10 * count)] for way, count in counts]
        making, dumping = making_and_dumping(folder / "db.json")
    large = pairs[0][0]
    goals = [Goal("Bytes stored, 5 MB against 20 kB", large.stored_each / small.stored_each, "at most", 1.1)]
    for short, long in pairs:
        way = short.way
        each = (long.usage.cpu_s - short.usage.cpu_s) / (long.conversations - short.conversations)
        # The class would make its states without us.
        ours = (each - way.states_made * making) / (way.states_made * (making + dumping))
        goals += [
            Goal(f"{way.name}: our CPU against making and dumping", ours, "at most", 2),
            Goal(f"{way.name}: memory", long.usage.total_pss_mb / short.usage.total_pss_mb, "at most", 1.2),
        ]
    return Report(
        "A Python agent refunds orders in a Python environment. Our CPU is all that one more conversation "
        "takes in any process, less the making of its states. Bytes are those of every service's events, "
        "before Postgres compresses them.",
        [it.row() for it in (small, wide, *pairs[0], *pairs[1])],
        goals,
        [f"Making the large state takes {making * 1000:.0f} ms, and dumping it {dumping * 1000:.0f} ms."],
    )


def run(folder: Path, way: Way, orders: int, changed: int, conversations: int) -> Run:
    state = {"orders": {f"A-{number}": order(number) for number in range(orders)}}
    size = (folder / "db.json").write_text(json.dumps(state))
    expected: dict[str, Any] = (
        {"expected_tool_calls": [{"tool": "refund", "expected_params": {"count": changed}}]}
        if way.by_calls
        else {"expected_state": {"orders": {f"A-{it}": {"status": "refunded"} for it in range(changed)}}}
    )
    suite = {
        "agent": {"python": "shop.py:agent"},
        "environment": way.environment,
        "checks": [{"type": "state"}],
        "repetitions": conversations,
        "cases": [{"name": "Refund", "initial_message": str(changed), **expected}],
    }
    (folder / "suite.json").write_text(json.dumps(suite))
    home = SPARRING.home(folder)
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SPARRING_")}
    arguments = [sys.executable, "-m", "sparring", "run", "suite.json"]
    before = stored_bytes(home)
    # It exits with 0 only if every conversation passed.
    usage = measure(SPARRING.name, Command(arguments, inherited | {"SPARRING_HOME": str(home)}), folder)
    return Run(way, size, changed, conversations, usage, (stored_bytes(home) - before) / conversations)


def order(number: int) -> dict[str, Any]:
    items = [{"sku": f"sku-{number % 977}-{it}", "count": it + 1, "price": 9.95} for it in range(2)]
    return {"customer": f"customer-{number}@example.com", "status": "delivered", "paid": True, "items": items}


def making_and_dumping(file: Path) -> tuple[float, float]:
    """In seconds of CPU, by `json.loads` and `json.dumps`."""
    making, dumping = [], []
    for _ in range(15):
        began = time.process_time()
        state = json.loads(file.read_text())
        made = time.process_time()
        json.dumps(state)
        making.append(made - began)
        dumping.append(time.process_time() - made)
    return statistics.median(making), statistics.median(dumping)


def stored_bytes(home: Path) -> int:
    async def of_log(url: str) -> int:
        connection = await asyncpg.connect(url)
        try:
            if not await connection.fetchval("SELECT to_regclass('events')"):
                return 0
            total = "SELECT sum(length(facts) + coalesce(length(content), 0)) FROM events"
            return await connection.fetchval(total) or 0
        finally:
            await connection.close()

    with Stack(home, SERVICES_WITH_LOGS) as addresses:
        return sum(asyncio.run(of_log(addresses.postgres_url(it))) for it in SERVICES_WITH_LOGS)
