import asyncio
import os
import socket
import subprocess
import sys

import asyncpg
import psutil
import pytest

from sparring_ops.stack import Stack, StackError, roles
from tests.stack.probes import ROLES, assert_serves, processes_of, publish, sql, survivors


def test_importing_the_stack_loads_nothing_heavy():
    script = "import sys, sparring_ops.stack; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"asyncio", "asyncpg", "rattler", "platformdirs"} & set(loaded)


def test_data_outlives_the_servers_and_no_process_outlives_the_release(stack):
    with stack as addresses:
        sql(addresses.postgres_url("judge"), "CREATE TABLE kept AS SELECT 'né 🥊' AS word")
        assert publish(addresses.nats_url) == 1
        started = processes_of(stack)
    assert survivors(started) == []
    assert not addresses.socket_dir.exists()
    assert (stack.nats_store_dir / "jetstream").is_dir()
    with stack as addresses:
        assert sql(addresses.postgres_url("judge"), "SELECT word FROM kept") == "né 🥊"
        assert publish(addresses.nats_url) == 2


def test_a_role_reaches_only_its_own_schema(stack):
    addresses = stack.acquire()
    sql(addresses.postgres_url("judge"), "CREATE TABLE verdicts (score int)")
    for statement in (
        "SELECT * FROM judge.verdicts",
        "CREATE TABLE judge.mine ()",
        "CREATE TABLE public.mine ()",
        "CREATE SCHEMA another",
        "SET ROLE judge",
    ):
        with pytest.raises(asyncpg.InsufficientPrivilegeError):
            sql(addresses.postgres_url("simulator"), statement)
    with pytest.raises(asyncpg.InvalidPasswordError):
        sql(addresses.postgres_url("simulator").replace("//simulator:", "//judge:"), "SELECT 1")


def test_only_a_new_role_costs_sql_at_start(stacks, home, monkeypatch):
    later = (*ROLES, "gateway")
    with stacks(home, later) as addresses:
        assert sql(addresses.postgres_url("gateway"), "SELECT current_schema()") == "gateway"
    monkeypatch.setattr(roles, "_execute", lambda *_: pytest.fail("ran SQL"))
    assert_serves(stacks(home, later).acquire())


async def test_roles_are_made_again_from_inside_an_event_loop_when_their_list_is_lost(stack, home):
    (home / "servers" / "roles").unlink()
    await asyncio.to_thread(assert_serves, stack.acquire())


@pytest.mark.parametrize("name", ["", "Judge", 'a"b', "pg_x", "public", "sparring_admin"])
def test_a_bad_role_name_is_refused(tmp_path, name):
    with pytest.raises(StackError, match="cannot name a database role"):
        Stack(tmp_path, [name])


def test_postgres_is_durable_and_sized_for_twelve_commands(stack, monkeypatch):
    monkeypatch.setenv("PGPORT", "1")
    monkeypatch.setenv("PGSSLMODE", "require")
    url = stack.acquire().postgres_url("judge")
    expected = {"fsync": "on", "synchronous_commit": "on", "jit": "off", "server_encoding": "UTF8"}
    assert {name: sql(url, f"SHOW {name}") for name in expected} == expected
    usable = int(sql(url, "SHOW max_connections")) - int(sql(url, "SHOW superuser_reserved_connections"))
    assert usable >= 12 * 16


def test_the_only_port_is_on_loopback_and_needs_credentials(stack):
    port = stack.acquire().nats_port
    pids = stack.server_pids()
    listening = {name: psutil.Process(pid).net_connections("tcp") for name, pid in pids.items()}
    assert listening["postgres"] == []
    assert {tuple(each.laddr) for each in listening["nats"]} == {("127.0.0.1", port)}
    with socket.create_connection(("127.0.0.1", port)) as connection, connection.makefile("rb") as replies:
        replies.readline()
        connection.sendall(b"CONNECT {}\r\nPING\r\n")
        assert b"Authorization Violation" in replies.readline()


def test_the_servers_inherit_no_key_lock_or_session(stack, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "sk-private")
    stack.acquire()
    for pid in stack.server_pids().values():
        server = psutil.Process(pid)
        assert os.getsid(pid) == pid
        assert "OPENAI_API_KEY" not in server.environ()
        assert not [file for file in server.open_files() if file.path.endswith(".lock")]
