import json
import os
import shutil
import signal
import socket

import psutil

from tests.stack.probes import assert_serves, kill, processes_of, survivors, wait_for


def test_the_last_one_out_stops_the_servers(stacks, home):
    first, second = stacks(home), stacks(home)
    first.acquire()
    addresses = second.acquire()
    started = processes_of(first)
    first.release()
    first.release()
    assert_serves(addresses)
    second.release()
    assert survivors(started) == []


def test_four_commands_at_once_share_one_new_home(commands, tmp_path):
    four = [commands(tmp_path / "new") for _ in range(4)]
    assert [command.server_pids() for command in four] == [four[0].server_pids()] * 4
    started = processes_of(four[0])
    results = [command.finish() for command in four]
    assert [code for code, _ in results] == [0] * 4
    assert sum(said.count("Creating the database") for _, said in results) == 1
    assert survivors(started) == []


def test_the_next_command_adopts_the_servers_of_a_killed_one(commands, stack, home):
    killed = commands(home)
    orphans = processes_of(killed)
    os.killpg(killed.pid, signal.SIGKILL)
    killed.finish()
    assert_serves(stack.acquire())
    assert stack.server_pids() == killed.server_pids()
    stack.release()
    assert survivors(orphans) == []


def test_orphans_that_were_never_recorded_are_ended(commands, stack, home):
    killed = commands(home)
    orphans = processes_of(killed)
    kill(killed.pid)
    record = home / "servers" / "running.json"
    shutil.rmtree(json.loads(record.read_text())["socket_dir"])
    record.write_text('{"pi')
    assert_serves(stack.acquire())
    assert survivors(orphans) == []


def test_servers_left_half_stopped_are_started_again(commands, stack, home):
    killed = commands(home)
    pids = killed.server_pids()
    kill(killed.pid)
    os.kill(pids["postgres"], signal.SIGINT)
    kill(pids["nats"])
    assert_serves(stack.acquire())


def test_a_first_start_killed_in_initdb_leaves_a_usable_home(commands, stacks, tmp_path):
    home = tmp_path / "new"
    killed = commands(home)
    wait_for(lambda: list(home.glob("servers/postgres/*/PG_VERSION")))
    left = psutil.Process(killed.pid).children()
    kill(killed.pid)
    with stacks(home) as addresses:
        assert_serves(addresses)
    assert survivors(left) == []


def test_a_remembered_port_that_is_now_taken_is_given_up(stack):
    with stack as addresses:
        remembered = addresses.nats_port
    with socket.create_server(("127.0.0.1", remembered)), stack as addresses:
        assert addresses.nats_port != remembered
        assert_serves(addresses)


def test_a_port_taken_just_before_nats_binds_it_is_given_up(stack, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(
            "sparring_ops.stack.server_pair.free_port", lambda *first: port if first else _free()
        )
        assert_serves(stack.acquire())


def _free():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
