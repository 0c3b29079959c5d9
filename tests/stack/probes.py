"""Ways to look at a stack from outside, as its services and its user do."""

import asyncio
import os
import signal
import time
from contextlib import suppress

import asyncpg
import nats
import psutil

from sparring_runtime.events.credentials import connect_options

ROLES = ("simulator", "judge")


def sql(url, *statements):
    """Run the statements, and return the first value of the last."""

    async def run():
        connection = await asyncpg.connect(url)
        try:
            return [await connection.fetchval(statement) for statement in statements][-1]
        finally:
            await connection.close()

    return asyncio.run(run())


def publish(url, stream="probe"):
    """Store one more message in JetStream, and return how many there now are."""

    async def run():
        client = await nats.connect(**connect_options(url), allow_reconnect=False)
        try:
            await client.jetstream().add_stream(name=stream)
            return (await client.jetstream().publish(stream, b"x")).seq
        finally:
            await client.close()

    return asyncio.run(run())


def assert_serves(addresses):
    assert sql(addresses.postgres_url("judge"), "SELECT current_schema()") == "judge"
    # A stream of its own: of two processes that make the same one at once, NATS may fail one.
    assert publish(addresses.nats_url, f"probe-{os.getpid()}") > 0


def processes_of(stack):
    servers = [psutil.Process(pid) for pid in stack.server_pids().values()]
    return servers + [child for server in servers for child in server.children()]


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    return False


def survivors(processes):
    return [process for process in processes if is_running(process)]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result


def kill(pid):
    process = psutil.Process(pid)
    os.kill(pid, signal.SIGKILL)
    wait_for(lambda: not is_running(process))
