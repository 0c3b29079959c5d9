import json
import os
import shutil
import signal
import socket
import subprocess
from types import SimpleNamespace

import psutil
import pytest

from sparring_ops.stack import StackError
from tests.stack.probes import assert_serves, kill, processes_of, publish, sql, survivors


def test_reviving_healthy_servers_changes_nothing(stack):
    stack.acquire()
    before = stack.server_pids()
    stack.revive()
    assert stack.server_pids() == before
    stack.release()
    stack.revive()
    assert stack.server_pids() == {}


@pytest.mark.parametrize("name", ["postgres", "nats"])
def test_a_killed_server_comes_back_once_at_the_same_address_with_its_data(stacks, home, name):
    first, second = stacks(home), stacks(home)
    addresses = first.acquire()
    second.acquire()
    postgres_url, nats_url = addresses.postgres_url("judge"), addresses.nats_url
    sql(postgres_url, "CREATE TABLE kept AS SELECT 7")
    publish(nats_url)
    before = first.server_pids()
    kill(before[name])
    second.revive()
    after = second.server_pids()
    first.revive()
    assert first.server_pids() == after
    assert [server for server in after if after[server] != before[server]] == [name]
    assert sql(postgres_url, "SELECT * FROM kept") == 7
    assert publish(nats_url) == 2
    started = processes_of(first)
    second.release()
    first.release()
    assert survivors(started) == []


@pytest.mark.parametrize("then", ["revive", "release"])
def test_a_backend_that_outlives_its_server_is_ended(stack, then):
    stack.acquire()
    postgres = psutil.Process(stack.server_pids()["postgres"])
    stuck = next(child for child in postgres.children() if "checkpointer" in " ".join(child.cmdline()))
    stuck.send_signal(signal.SIGSTOP)
    kill(postgres.pid)
    getattr(stack, then)()
    assert survivors([stuck]) == []
    assert_serves(stack.acquire())


def test_a_recycled_pid_is_never_signalled(stack, home):
    with stack:
        lock_file = (stack.postgres_data_dir / "postmaster.pid").read_text()
        record = json.loads((home / "servers" / "running.json").read_text())
    owner = stack.postgres_data_dir.stat().st_uid
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=owner) as bystander:
        stale = lock_file.replace(str(record["pids"]["postgres"]), str(bystander.pid), 1)
        (stack.postgres_data_dir / "postmaster.pid").write_text(stale)
        record["pids"] = dict.fromkeys(record["pids"], bystander.pid)
        (home / "servers" / "running.json").write_text(json.dumps(record))
        with stack as addresses:
            assert_serves(addresses)
        assert bystander.poll() is None


def test_a_server_that_cannot_come_back_is_reported_with_its_log_and_tried_again(stack):
    addresses = stack.acquire()
    kill(stack.server_pids()["nats"])
    reported = pytest.raises(StackError, match=r"(?s)nats could not start.*address already in use")
    with socket.create_server(("127.0.0.1", addresses.nats_port)), reported:
        stack.revive()
    stack.revive()
    assert_serves(addresses)


def test_a_failed_start_names_its_causes_and_leaves_no_server(stack, monkeypatch):
    (stack.postgres_data_dir / "global" / "pg_control").unlink()
    monkeypatch.setattr(os, "statvfs", lambda _: SimpleNamespace(f_blocks=9, f_bavail=0, f_frsize=4096))
    before = psutil.Process().children()
    with pytest.raises(StackError, match=r"(?s)postgres could not start: the disk .* is full.*pg_control"):
        stack.acquire()
    assert survivors(set(psutil.Process().children()) - set(before)) == []


def test_a_server_that_cannot_be_recognised_keeps_its_data_folder(stack, stacks, home, monkeypatch):
    addresses = stack.acquire()
    with monkeypatch.context() as another_container:
        another_container.setattr("sparring_ops.stack.processes._arguments", lambda pid: [])
        with pytest.raises(StackError, match="in use by a PostgreSQL that this command cannot see"):
            stacks(home).acquire()
    assert_serves(addresses)


def test_a_cleaned_out_socket_directory_is_restored(stack):
    addresses = stack.acquire()
    shutil.rmtree(addresses.socket_dir)
    stack.revive()
    assert_serves(addresses)


def test_the_servers_stop_even_when_their_home_was_deleted(stack, home):
    stack.acquire()
    started = processes_of(stack)
    shutil.rmtree(home)
    stack.release()
    assert survivors(started) == []
