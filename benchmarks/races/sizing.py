"""What a conversation costs each service and store when they run apart, at the pace of a million a day."""

import asyncio
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import asyncpg
import psutil

from benchmarks.apart import SPARRING as COMMAND
from benchmarks.apart import Apart, running_apart
from benchmarks.contenders import SPARRING
from benchmarks.mock import Mock, running_mock
from benchmarks.report import Goal, Report, Row
from benchmarks.work import BenchmarkError, Work, scaled
from sparring_analytics import open_store

A_SECOND = 1_000_000 / 86_400
# Seven calls in a row take 4.2 s, so 50 at once make about 12 conversations a second.
# A faster run would share more commits, and so look cheaper.
LATENCY_MS, CONCURRENCY = 600, 50


def cpu_seconds(root: psutil.Process) -> float:
    """With its children, living or ended."""
    total = 0.0
    for process in (root, *root.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def memory_mb(root: psutil.Process) -> int:
    total = 0
    for process in (root, *root.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_full_info().pss
    return round(total / 1e6)


def stored_bytes(apart: Apart) -> dict[str, int]:
    async def ask_postgres() -> tuple[int, int]:
        connection = await asyncpg.connect(apart.postgres_url)
        try:
            sizes = "SELECT pg_database_size(current_database()), pg_current_wal_lsn() - '0/0'"
            [(tables, wal)] = await connection.fetch(sizes)
            return int(tables), int(wal)
        finally:
            await connection.close()

    async def ask_chdb() -> int:
        # Its files would also count parts that have been merged away.
        async with open_store(None, apart.analytics_folder).session() as session:
            return int(await session.execute("SELECT sum(bytes_on_disk) FROM system.parts WHERE active"))

    tables, wal = asyncio.run(ask_postgres())
    bus = sum(path.stat().st_size for path in apart.nats_folder.rglob("*") if path.is_file())
    return {"postgres": tables, "wal": wal, "nats": bus, "analytics": asyncio.run(ask_chdb())}


def carry_out(work: Work, apart: Apart, folder: Path, mock: Mock) -> float:
    """Runs it and brings analytics up to date. Gives the seconds that the run took."""

    def call(arguments: Sequence[str | Path]) -> None:
        done = subprocess.run(arguments, cwd=folder, env=apart.client_environment, capture_output=True)
        if done.returncode:
            raise BenchmarkError(f"{arguments[1]} exited with {done.returncode}:\n{done.stderr.decode()}")

    before, started = mock.calls(), time.monotonic()
    call(SPARRING.prepare(work, folder, mock).arguments)
    seconds = time.monotonic() - started
    made = {model: count - before.get(model, 0) for model, count in mock.calls().items()}
    if made != work.calls:
        raise BenchmarkError(f"the mock got {made}, not {work.calls}")
    call([COMMAND, "sql", "SELECT count() FROM conversation_results"])
    return seconds


def race(scale: float) -> Report:
    count = scaled(1000, scale)
    with (
        TemporaryDirectory() as scratch,
        running_mock(LATENCY_MS) as mock,
        running_apart(folder := Path(scratch), mock.environment) as apart,
    ):
        carry_out(Work(1), apart, folder, mock)
        bytes_before = stored_bytes(apart)
        cpu_before = {name: cpu_seconds(it) for name, it in apart.processes.items()}
        seconds = carry_out(Work(count, CONCURRENCY, LATENCY_MS), apart, folder, mock)
        cpu = {name: (cpu_seconds(it) - cpu_before[name]) / count for name, it in apart.processes.items()}
        memory = {name: memory_mb(it) for name, it in apart.processes.items()}
        grown = {name: round((it - bytes_before[name]) / count) for name, it in stored_bytes(apart).items()}
    rows: list[Row] = [
        {
            "Process": name,
            "CPU a conversation (ms)": 1000 * each,
            "Cores for a million a day": each * A_SECOND,
            "PSS at the end (MB)": memory[name],
            "Bytes kept a conversation": grown.get(name),
        }
        for name, each in cpu.items()
    ]
    return Report(
        f"{count:,} conversations through the gateway, at {count / seconds:.1f} a second, with each service "
        "in its own process. Analytics includes its engine, chDB. CPU includes what a process spends idle.",
        rows,
        [Goal("Cores for a million conversations a day", sum(cpu.values()) * A_SECOND, "at most", 2, "")],
        [f"Postgres also wrote {grown['wal']:,} bytes of write-ahead log a conversation."],
    )
