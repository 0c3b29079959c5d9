"""What working out the causes adds to a run, and whether its memory grows with the run."""

import asyncio
import json
import os
import sys
from pathlib import Path

import asyncpg

from benchmarks.meter import Command, Usage, measure
from benchmarks.report import Goal, Report, ratio, usage_cells
from benchmarks.trial import scratch_folder
from benchmarks.work import BenchmarkError, scaled
from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS

_REPETITIONS = 4
_AGENT = """
import json

def respond(messages):
    order = messages[-1]["content"].split()[-1]
    wrong = {0: {"order": "none"}, 1: {"amount": 6}}.get(int(order) % 6, {})
    said = []
    for name, given in ("find_order", {"order": order}), ("refund", {"order": order, "amount": 5} | wrong):
        call = {"id": name, "type": "function", "function": {"name": name, "arguments": json.dumps(given)}}
        said.append({"role": "assistant", "tool_calls": [call]})
        said.append({"role": "tool", "tool_call_id": name, "content": "Some words. " * 20})
    return [*said, {"role": "assistant", "content": "Some words. " * 20}]
"""


def race(scale: float) -> Report:
    cases = scaled(500, scale)
    sizes = {count * _REPETITIONS: _measure(count) for count in (cases, 10 * cases)}
    small, large = sizes.values()
    run, fresh, stored = large.values()
    added, added_cpu = fresh.wall_s - stored.wall_s, fresh.cpu_s - stored.cpu_s
    return Report(
        "A Python agent that answers at once makes two calls, and a check fails a third of the cases: about "
        "the quickest run there is. The causes take as long as `sparring explain` does when they are not "
        "stored, less what it takes when they are. The home's servers stay up, and are not measured.",
        [
            {"Conversations": size, "Command": name, **usage_cells(usage)}
            for size, usages in sizes.items()
            for name, usage in usages.items()
        ],
        [
            Goal("Time added to the large run", 100 * added / (run.wall_s - added), "at most", 10, "%"),
            Goal("CPU time added", 100 * added_cpu / (run.cpu_s - added_cpu), "at most", 10, "%"),
            Goal(
                "Peak memory with ten times the conversations",
                ratio(fresh.main_rss_mb, small["explain"].main_rss_mb),
                "at most",
                1.5,
            ),
        ],
    )


def _measure(case_count: int) -> dict[str, Usage]:
    with scratch_folder() as folder, Stack(folder / "home", SERVICES_WITH_LOGS) as addresses:
        _write_suite(folder, case_count)
        environment = {name: it for name, it in os.environ.items() if not name.startswith("SPARRING_")}
        environment["SPARRING_HOME"] = str(folder / "home")

        def sparring(*arguments: str) -> Usage:
            command = Command([Path(sys.executable).with_name("sparring"), *arguments], environment)
            return measure("Sparring", command, folder)

        usages = {"run": sparring("run", "suite.yaml")}
        asyncio.run(_forget_causes(addresses.postgres_url("orchestrator")))
        for name in ("explain", "explain, stored"):
            # Replacing a file costs a look at what it holds.
            (folder / "causes.json").unlink(missing_ok=True)
            usages[name] = sparring("explain", "latest", "--json", "causes.json")
        found = [it["kind"] for it in json.loads((folder / "causes.json").read_text())["causes"]]
        if found != ["wrong_arguments"] * 2:
            raise BenchmarkError(f"the causes are {found}, but two arguments were wrong")
        return usages


def _write_suite(folder: Path, case_count: int) -> None:
    cases = (
        {
            "name": f"Order {number}",
            "scripted_messages": [f"Please refund order {number}"],
            "expected_tool_calls": [
                {"tool": "refund", "expected_params": {"order": str(number), "amount": 5}}
            ],
            "checks": [{"type": "tool_calls"}],
        }
        for number in range(case_count)
    )
    suite = {
        "agent": {"python": "agent.py:respond"},
        "cases": "cases.jsonl",
        "repetitions": _REPETITIONS,
        "concurrency": 50,
        "cases_pass_threshold": 0,
    }
    (folder / "agent.py").write_text(_AGENT)
    (folder / "cases.jsonl").write_text("".join(f"{json.dumps(case)}\n" for case in cases))
    (folder / "suite.yaml").write_text(json.dumps(suite))


async def _forget_causes(url: str) -> None:
    connection = await asyncpg.connect(url)
    await connection.execute("DELETE FROM run_causes")
    await connection.close()
